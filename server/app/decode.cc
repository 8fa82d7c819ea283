#include <google/protobuf/util/json_util.h>
#include <spdlog/spdlog.h>

#include <cstdio>

#include "server/app/commands.h"
#include "server/messages/samples.h"
#include "server/state/calibration_store.h"
#include "server/wire-log/player.h"

namespace blinktrack {
namespace {

class JsonPrinter : public Room::Listener {
 public:
  void Publish(const Sample& sample) override {
    if (KindOf(sample) == SampleKind::kImages) return;
    message_.Clear();
    ToMessage(sample, message_);
    line_.clear();
    std::ignore = google::protobuf::util::MessageToJsonString(message_, &line_);
    line_ += '\n';
    std::ignore = std::fwrite(line_.data(), 1, line_.size(), stdout);
    ++printed_;
  }

  void OnWarning(const std::string& source, const std::string& warning) override {
    if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  }

  uint64_t printed() const { return printed_; }

 private:
  v1::Sample message_;
  std::string line_;
  uint64_t printed_ = 0;
};

void LogErrors(const Config& config, Room& room) {
  for (size_t i = 0; i < config.devices.size(); ++i) {
    if (const std::string warning = room.device(i).warning(); !warning.empty())
      spdlog::warn("{}: {}", config.devices[i].id, warning);
    for (const auto& [name, count] : room.device(i).errors()) {
      if (count > 0) spdlog::info("{}: {} = {}", config.devices[i].id, name, count);
    }
  }
}

}  // namespace

absl::Status Decode(const Config& config, StateFolder state, const std::filesystem::path& log) {
  const CalibrationStore calibrations(config, std::move(state));
  for (const std::string& warning : calibrations.Warnings()) spdlog::warn("{}", warning);
  JsonPrinter printer;
  Room room(config, printer);
  for (const CalibrationTarget& target : CalibrationTargetsOf(config))
    room.Calibrate(target.id(), calibrations.Of(target.id())->calibration);
  ASSIGN_OR_RETURN(LogPlayer player, LogPlayer::Open(log, config, room));
  for (bool more = true; more && std::ferror(stdout) == 0;) {
    ASSIGN_OR_RETURN(more, player.PlayLine());
  }
  room.Finish(Time::max());
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    return absl::DataLossError("the samples could not all be written. Is the disk full?");
  }
  LogErrors(config, room);
  if (printer.printed() == 0) spdlog::warn("{} holds no whole frame or report.", log.string());
  return absl::OkStatus();
}

}  // namespace blinktrack
