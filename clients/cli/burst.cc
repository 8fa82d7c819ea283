// `blinktrack burst`: takes triggered frames in several cameras, and saves them.

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/png_file.h"

namespace blinktrack::cli {
namespace {

constexpr const char* kBurstAction = "burst";

// With none named, every camera that can.
grpc::Status ChooseCameras(const Invocation& call, v1::RunActionRequest& request) {
  request.mutable_devices()->Add(call.words.begin(), call.words.end());
  if (!call.words.empty()) return grpc::Status::OK;
  v1::ListDevicesResponse room;
  grpc::Status status = call.client.Call(&Client::Devices::ListDevices, {}, room);
  for (const v1::Device& device : room.devices()) {
    if (device.state() == v1::STATE_UNREACHABLE) continue;
    v1::GetSettingsRequest which;
    which.set_device(device.id());
    v1::GetSettingsResponse controls;
    if (status.ok()) status = call.client.Call(&Client::Devices::GetSettings, which, controls);
    // A wall's camera may be another server's.
    if (status.error_code() == grpc::FAILED_PRECONDITION || status.error_code() == grpc::NOT_FOUND)
      status = grpc::Status::OK;
    if (std::ranges::count(controls.actions(), kBurstAction, &v1::Action::name) > 0)
      request.add_devices(device.id());
  }
  if (status.ok() && request.devices().empty())
    return {grpc::NOT_FOUND, "the server has no camera that can take a burst."};
  return status;
}

// A folder of pictures, with a list of their times.
class BurstFolder {
 public:
  explicit BurstFolder(std::filesystem::path folder) : folder_(std::move(folder)) {}

  grpc::Status CheckFree() const {
    std::error_code error;
    if (!std::filesystem::exists(folder_, error) ||
        (std::filesystem::is_directory(folder_, error) &&
         std::filesystem::is_empty(folder_, error)))
      return grpc::Status::OK;
    return {
        grpc::ALREADY_EXISTS,
        fmt::format("{} is not an empty folder. Give another with --output.", folder_.string())};
  }

  grpc::Status Add(const v1::Image& image) {
    if (saved_ == 0) {
      std::error_code error;
      std::filesystem::create_directories(folder_, error);
      list_.open(folder_ / "frames.csv");
      list_ << "camera,frame,capture_time,file\n";
    }
    const v1::Header& header = image.header();
    const std::string camera = FileNameOf(header.source());
    const std::string file = fmt::format("{}-{:03}.png", camera, header.sequence());
    if (grpc::Status status = SavePng(image, folder_ / file); !status.ok()) return status;
    list_ << fmt::format("{},{},{}.{:06},{}\n", camera, header.sequence(),
                         header.capture_time().seconds(), header.capture_time().nanos() / 1000,
                         file)
          << std::flush;
    ++saved_;
    return list_ ? grpc::Status::OK
                 : grpc::Status(grpc::DATA_LOSS,
                                fmt::format("cannot write frames.csv in {}.", folder_.string()));
  }

  int saved() const { return saved_; }
  std::string folder() const { return Printable(folder_.string()); }

 private:
  std::filesystem::path folder_;
  std::ofstream list_;
  int saved_ = 0;
};

}  // namespace

grpc::Status Burst(const Invocation& call, const BurstOptions& options) {
  BurstFolder output(call.name.empty() ? FreeName("burst", "") : call.name);
  if (grpc::Status status = output.CheckFree(); !status.ok()) return status;
  v1::RunActionRequest request;
  if (grpc::Status status = ChooseCameras(call, request); !status.ok()) return status;
  request.set_action(kBurstAction);
  auto& arguments = *request.mutable_arguments()->mutable_fields();
  arguments["frames"].set_number_value(options.frames);
  arguments["interval"].set_number_value(options.interval_s);
  arguments["trigger"].set_string_value(options.external ? "external" : "software");

  grpc::Status saving;
  std::map<std::string, double> fractions;
  const grpc::Status status = call.client.Stream(
      &Client::Devices::RunAction, request, [&](const v1::RunActionResponse& response) {
        if (response.has_image()) saving = output.Add(response.image());
        if (response.has_progress()) {
          fractions[response.device()] = response.progress().fraction();
          double done = 0;
          for (const auto& [device, fraction] : fractions)
            done += fraction / request.devices_size();
          ShowStatus(fmt::format("{:3.0f} % {}: {}. {} saved", 100 * done,
                                 Printable(response.device()),
                                 Printable(response.progress().message()), output.saved()));
        } else if (response.has_result()) {
          ShowStatus("");
          const auto& result = response.result().fields();
          const auto count = [&](const char* name) {
            return result.contains(name) ? result.at(name).number_value() : 0;
          };
          PrintLine(call.json ? JsonOf(response)
                              : fmt::format("{}: {} frames, {} asked for again",
                                            Printable(response.device()), count("frames"),
                                            count("resends")));
        }
        return saving.ok();
      });
  ShowStatus("");
  if (output.saved() > 0)
    fmt::print(stderr, "Saved {} frames in {}, with their times in frames.csv.\n", output.saved(),
               output.folder());
  return status.ok() ? saving : status;
}

}  // namespace blinktrack::cli
