#include "server/recording/log_player.h"

#include <algorithm>
#include <utility>

#include "device-backends/base/text.h"
#include "server/config/calibration_files.h"
#include "server/hub/setting_messages.h"

namespace blinktrack {
namespace {

constexpr std::chrono::seconds kMaxStampAge{60};

absl::StatusOr<Channel> ChannelOf(const LogLine& line, const DeviceType& type) {
  const Channel channel = line.channel.value_or(type.channels.front());
  if (channel == Channel::kSent || HoldsJson(channel) ||
      std::ranges::count(type.channels, channel) > 0) {
    return channel;
  }
  const auto names = NamesOf(type.channels, [](Channel each) { return NameOf(each); });
  return Invalid("a {} has no {} channel. Use {}.", type.name, NameOf(channel),
                 Listed(names, "or"));
}

}  // namespace

absl::StatusOr<LogPlayer> LogPlayer::Open(const std::filesystem::path& path, const Config& config,
                                          Room& room, Pacer* pacer) {
  ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path));
  return LogPlayer(std::move(reader), path.parent_path(), config, room, pacer);
}

LogPlayer::LogPlayer(LineReader reader, std::filesystem::path folder, const Config& config,
                     Room& room, Pacer* pacer)
    : reader_(std::move(reader)),
      folder_(std::move(folder)),
      config_(&config),
      room_(&room),
      pacer_(pacer) {
  for (const DeviceConfig& device : config.devices) settings_.push_back(device.settings);
}

absl::StatusOr<bool> LogPlayer::PlayNext() {
  ASSIGN_OR_RETURN(const std::optional<std::string_view> text, reader_.Next());
  if (!text) return false;
  if (const absl::Status status = Play(*text); !status.ok())
    return WithContext(reader_.place(), status);
  return true;
}

std::vector<std::string> LogPlayer::Warnings() const {
  std::vector<std::string> warnings;
  if (gaps_ > 0)
    warnings.push_back(
        fmt::format("{} lacks records in {} places, where its recording could not keep up.",
                    reader_.name(), gaps_));
  if (clock_.steps() > 0)
    warnings.push_back(fmt::format(
        "{} steps back in time in {} {}. The times after are moved, so that they go on rising.",
        reader_.name(), clock_.steps(), clock_.steps() == 1 ? "place" : "places"));
  return warnings;
}

absl::Status LogPlayer::Play(std::string_view text) {
  ASSIGN_OR_RETURN(const std::optional<LogLine> line, ParseLogLine(text));
  if (text.starts_with(kLossComment)) ++gaps_;
  if (!line) return absl::OkStatus();
  time_ = line->time.value_or(time_);
  Values values;
  if (line->channel && HoldsJson(*line->channel)) {
    ASSIGN_OR_RETURN(values, ValuesOfJson(line->text));
    AdvanceTo(time_);
  }
  if (line->channel == Channel::kCalibration)
    return PlayCalibration(line->device.value_or(""), values);
  if (line->channel == Channel::kCount) return room_->Resume(line->device.value_or(""), values);
  ASSIGN_OR_RETURN(const size_t device, DeviceOf(*line));
  ASSIGN_OR_RETURN(const Channel channel, ChannelOf(*line, config_->devices[device].type));
  if (channel == Channel::kSettings) return PlaySettings(device, values);
  if (channel == Channel::kAction) return PlayAction(device, values);
  return PlayRecord(*line, device, channel);
}

Duration LogPlayer::AdvanceTo(Time time) {
  const Duration shift = pacer_ != nullptr ? pacer_->WaitUntilDue(time) : Duration();
  room_->Advance(time + shift);
  return shift;
}

absl::Status LogPlayer::PlayRecord(const LogLine& line, size_t device, Channel channel) {
  WireRecord record = {.channel = channel, .bytes = line.bytes};
  if (line.channel == Channel::kFrame) {
    // A JPEG that came damaged is a frame without a picture, as it is live.
    const absl::Status read = frames_.Read(folder_ / line.text, record);
    if (!absl::IsDataLoss(read)) RETURN_IF_ERROR(read);
  } else if (channel == Channel::kFrame && !line.bytes.empty()) {
    return Invalid("a frame is the name of a picture file, not bytes.");
  }
  // A recording starts with the retained records, whose times may be old and in any order.
  streaming_ |= !room_->device(device).Retains(record);
  const Duration offset = !streaming_ ? Duration() : clock_.OffsetFor(device, channel, time_);
  const Duration shift = offset + AdvanceTo(time_ + offset);
  record.time = time_ + shift;
  // A stamp that is far from the line's time is on another clock, and is ignored.
  if (line.stamp && *line.stamp <= time_ && *line.stamp > time_ - kMaxStampAge)
    record.stamp = *line.stamp + shift;
  if (!record.bytes.empty() || line.channel == Channel::kFrame)
    room_->device(device).OnRecord(record);
  return absl::OkStatus();
}

absl::Status LogPlayer::PlayCalibration(const std::string& source, const Values& files) {
  for (const CalibrationTarget& target : CalibrationTargetsOf(*config_)) {
    if (target.id() != source) continue;
    Calibration calibration = target.configured();
    for (const CalibrationFile file : target.files()) {
      const auto text = files.find(NameOf(file));
      if (text == files.end()) continue;
      if (!text->second.is_text()) return Invalid("{} must be the file's text.", text->first);
      RETURN_IF_ERROR(target.Read(file, {text->first, text->second.text()}, calibration));
    }
    room_->Calibrate(source, calibration);
  }
  // A log may be decoded without the wall that it was recorded with.
  return absl::OkStatus();
}

absl::Status LogPlayer::PlayAction(size_t device, const Values& values) {
  for (const Action& action : config_->devices[device].type.actions) {
    if (!action.for_pipeline || values != Values{{"name", action.name}}) continue;
    room_->device(device).Act(action.name);
    return absl::OkStatus();
  }
  return Invalid("{} is no action of this device's pipeline.", Quoted(JsonOf(values)));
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
  return Invalid("the configuration has no device {}. {}", Quoted(*line.device),
                 Suggestion(*line.device, NamesOf(devices, &DeviceConfig::id)));
}

absl::Status LogPlayer::PlaySettings(size_t device, const Values& changes) {
  ASSIGN_OR_RETURN(settings_[device],
                   config_->devices[device].type.settings.Changed(settings_[device], changes));
  room_->device(device).Configure(settings_[device]);
  if (pacer_ != nullptr) pacer_->OnSettings(device, settings_[device]);
  return absl::OkStatus();
}

}  // namespace blinktrack
