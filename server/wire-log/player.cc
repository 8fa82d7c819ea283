#include "server/wire-log/player.h"

#include <algorithm>
#include <utility>

#include "device-backends/core/text.h"
#include "server/files/pgm.h"
#include "server/messages/settings.h"

namespace blinktrack {
namespace {

constexpr std::chrono::seconds kOldestStamp{60};

absl::StatusOr<Channel> ChannelOf(const LogLine& line, const DeviceType& type) {
  const Channel channel = line.channel.value_or(type.channels.front());
  if (channel == Channel::kSent || channel == Channel::kSettings ||
      std::ranges::count(type.channels, channel) > 0) {
    return channel;
  }
  std::vector<std::string> names;
  names.reserve(type.channels.size());
  for (const Channel each : type.channels) names.emplace_back(NameOf(each));
  return Invalid("a {} has no {} channel. Use {}.", type.name, NameOf(channel),
                 Listed(names, "or"));
}

}  // namespace

absl::StatusOr<LogPlayer> LogPlayer::Open(const std::filesystem::path& path, const Config& config,
                                          Room& room) {
  ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path));
  return LogPlayer(std::move(reader), path.parent_path(), config, room);
}

LogPlayer::LogPlayer(LineReader reader, std::filesystem::path folder, const Config& config,
                     Room& room)
    : reader_(std::move(reader)), folder_(std::move(folder)), config_(&config), room_(&room) {
  for (const DeviceConfig& device : config.devices) settings_.push_back(device.settings);
}

absl::StatusOr<bool> LogPlayer::PlayLine() {
  ASSIGN_OR_RETURN(const std::optional<std::string_view> text, reader_.Next());
  if (!text) return false;
  if (const absl::Status status = Play(*text); !status.ok()) return Within(reader_.place(), status);
  return true;
}

absl::Status LogPlayer::Play(std::string_view text) {
  ASSIGN_OR_RETURN(const std::optional<LogLine> line, ParseLogLine(text));
  if (!line) return absl::OkStatus();
  ASSIGN_OR_RETURN(const size_t device, DeviceOf(*line));
  ASSIGN_OR_RETURN(const Channel channel, ChannelOf(*line, *config_->devices[device].type));
  if (channel == Channel::kSettings) RETURN_IF_ERROR(ChangeSettings(device, line->text));
  WireRecord record = {line->time.value_or(time_), channel, line->bytes};
  if (line->channel == Channel::kFrame) {
    ASSIGN_OR_RETURN(record.image, ReadPgm(folder_ / line->text, pixels_));
    // A stamp from some other clock is of no use.
    if (line->stamp <= record.time && line->stamp > record.time - kOldestStamp)
      record.stamp = line->stamp;
  } else if (channel == Channel::kFrame && !line->bytes.empty()) {
    return Invalid("a frame is the name of a PGM file, not bytes.");
  }
  time_ = record.time;
  room_->Advance(time_);
  if (!record.bytes.empty() || record.image.pixels != nullptr) room_->device(device).Hear(record);
  return absl::OkStatus();
}

absl::StatusOr<size_t> LogPlayer::DeviceOf(const LogLine& line) const {
  const std::vector<DeviceConfig>& devices = config_->devices;
  if (!line.device) {
    if (devices.size() == 1) return 0;
    return Invalid(
        "the line names no device, and the configuration has {}. Write SECONDS DEVICE CHANNEL "
        "before the bytes, or configure exactly one.",
        devices.size());
  }
  const auto device = std::ranges::find(devices, *line.device, &DeviceConfig::id);
  if (device != devices.end()) return device - devices.begin();
  std::vector<std::string> ids(devices.size());
  std::ranges::transform(devices, ids.begin(), &DeviceConfig::id);
  return Invalid("the configuration has no device {}. {}", Quoted(*line.device),
                 Suggestion(*line.device, ids));
}

absl::Status LogPlayer::ChangeSettings(size_t device, const std::string& json) {
  ASSIGN_OR_RETURN(const Values changes, ValuesOfJson(json));
  ASSIGN_OR_RETURN(settings_[device],
                   config_->devices[device].type->settings.Changed(settings_[device], changes));
  room_->device(device).Configure(settings_[device]);
  return absl::OkStatus();
}

}  // namespace blinktrack
