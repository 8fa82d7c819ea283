// `blinktrack devices` and `blinktrack ping`.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

std::string StateWord(v1::State state) {
  std::string word = v1::State_Name(state);
  word.erase(0, word.find('_') + 1);
  std::ranges::transform(word, word.begin(), [](unsigned char c) { return std::tolower(c); });
  return word;
}

std::string NotesOn(const v1::Device& device) {
  std::map<std::string, std::string> notes(device.details().begin(), device.details().end());
  if (notes.contains("advice")) notes["advice"] = "in `blinktrack doctor`";
  for (const auto& [name, count] : device.errors()) {
    if (count > 0) notes[name] = std::to_string(count);
  }
  if (device.skipped_frames() > 0)
    notes["skipped_frames"] = std::to_string(device.skipped_frames());
  if (!device.saved().empty()) notes["saved"] = fmt::to_string(fmt::join(device.saved(), " "));
  std::string text;
  for (const auto& [name, value] : notes) {
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", name, value);
  }
  return text;
}

std::string NotesOn(const v1::Wall& wall) {
  std::string text = fmt::format("{} pens, {}, seen by {}", wall.pointers(), wall.schedule(),
                                 fmt::join(wall.cameras(), " "));
  double worst_px = 0;
  uint32_t slipped = 0;
  for (const v1::CameraCalibration& camera : wall.calibration()) {
    worst_px = std::max(worst_px, camera.error_pixels());
    slipped += camera.slipped_points();
  }
  text += wall.calibration().empty() ? ", uncalibrated"
                                     : fmt::format(", calibrated to {:.2f} pixels", worst_px);
  if (slipped > 0) text += fmt::format(", slipped points {}", slipped);
  if (!wall.sync().empty()) {
    text += wall.phase_state() == v1::PHASE_STATE_CONFIRMED   ? ", phase confirmed"
            : wall.phase_state() == v1::PHASE_STATE_ESTIMATED ? ", phase not confirmed"
                                                              : ", phase unknown";
  }
  if (!wall.saved().empty()) text += fmt::format(", saved {}", fmt::join(wall.saved(), " "));
  return text;
}

}  // namespace

grpc::Status Ping(const Invocation& call) {
  v1::GetTimeResponse time;
  grpc::Status status = call.client.Call(&Client::Tracking::GetTime, {}, time);
  if (!status.ok() && status.error_code() != grpc::StatusCode::UNAUTHENTICATED) return status;
  if (!call.json) PrintLine(Printable(call.client.address()) + " answers.");
  return grpc::Status::OK;
}

grpc::Status ShowDevices(const Invocation& call) {
  v1::ListDevicesResponse room;
  grpc::Status status = call.client.Call(&Client::Devices::ListDevices, {}, room);
  if (!status.ok()) return status;
  if (call.json) {
    PrintLine(JsonOf(room));
    return status;
  }
  std::vector<std::vector<std::string>> rows = {{"ID", "TYPE", "STATE", "STREAMS", "NOTES"}};
  std::vector<std::string> reasons;
  if (!room.reason().empty()) reasons.push_back(Printable(room.reason()));
  if (room.clock_ahead_seconds() > 0) reasons.push_back("clock: " + ClockNoteOf(room));
  const auto add = [&](const auto& item, const std::string& type, const std::string& notes) {
    const std::string where =
        item.server().empty() ? ""
                              : fmt::format("on {}{}", item.server(), notes.empty() ? "" : ", ");
    rows.push_back(
        {item.id(), type, StateWord(item.state()), RatesOf(item.outputs()), where + notes});
    if (!item.reason().empty()) reasons.push_back(Printable(item.id() + ": " + item.reason()));
  };
  for (const v1::Device& device : room.devices()) {
    add(device, device.type() + (device.emulated() ? " (emulated)" : ""), NotesOn(device));
  }
  for (const v1::Wall& wall : room.walls()) {
    add(wall, "wall", NotesOn(wall));
  }
  PrintTable(rows);
  if (!reasons.empty()) PrintLine(fmt::format("\n{}", fmt::join(reasons, "\n")));
  return status;
}

}  // namespace blinktrack::cli
