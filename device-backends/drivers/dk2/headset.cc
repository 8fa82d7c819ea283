#include "device-backends/drivers/dk2/headset.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "device-backends/drivers/dk2/settings.h"

namespace blinktrack::dk2 {
namespace {

constexpr std::chrono::seconds kKeepAliveTimeout{10};
constexpr std::chrono::seconds kKeepAliveInterval{1};
constexpr std::chrono::milliseconds kMaxFlashInterval{250};

}  // namespace

Headset::Headset(std::unique_ptr<HidConnection> hid, WireListener& wire)
    : hid_(std::move(hid)), wire_(wire), last_report_(Now()) {}

Headset::~Headset() {
  if (!originals_) return;
  // LEDs that were found on stay off: without their program's keep-alives they would have gone out.
  originals_->tracking.mode = LedMode::kOff;
  for (const Bytes& report : {originals_->tracking.Write(), originals_->ranges.Write(),
                              originals_->configuration.Write()}) {
    if (!Set(report).ok()) return;
  }
}

absl::Status Headset::ReadInitialState() {
  ASSIGN_OR_RETURN(const Bytes configuration, Get(kConfiguration));
  ASSIGN_OR_RETURN(const Bytes ranges, Get(kRanges));
  ASSIGN_OR_RETURN(const Bytes tracking, Get(kTracking));
  RETURN_IF_ERROR(Get(kImuCalibration).status());
  RETURN_IF_ERROR(ReadEveryEntry<Position>(kPosition));
  RETURN_IF_ERROR(ReadEveryEntry<Pattern>(kPattern));
  originals_ = {Configuration::Read(configuration), Ranges::Read(ranges), Tracking::Read(tracking)};
  return absl::OkStatus();
}

// Each read advances a wrapping cursor in the headset, which starts anywhere. Writing the report to
// rewind the cursor would overwrite a factory value.
template <typename Entry>
absl::Status Headset::ReadEveryEntry(ReportKind kind) {
  for (int read = 0, count = 1; read < count; ++read) {
    ASSIGN_OR_RETURN(const Bytes report, Get(kind));
    count = std::min(Entry::Read(report).count, LedModel::kMaxLeds);
  }
  return absl::OkStatus();
}

absl::StatusOr<Values> Headset::Apply(Values settings) {
  // The flags outlive the program that set them, and one is kept in EEPROM.
  ASSIGN_OR_RETURN(Bytes report, Get(kConfiguration));
  Configuration configuration = Configuration::Read(report);
  configuration.flags &= ~(Configuration::kRawCounts | Configuration::kCalibrate);
  configuration.flags |= Configuration::kCommandKeepAlive;
  configuration.samples_per_report =
      static_cast<int>(std::lround(kSampleRateHz / settings.at("report_rate").number()));
  RETURN_IF_ERROR(Set(configuration.Write()));
  ASSIGN_OR_RETURN(report, Get(kConfiguration));
  configuration = Configuration::Read(report);

  ASSIGN_OR_RETURN(report, Get(kRanges));
  Ranges ranges = Ranges::Read(report);
  ranges.accelerometer_g = settings.at("accelerometer_range").integer();
  ranges.gyro_degrees_per_s = settings.at("gyro_range").integer();
  RETURN_IF_ERROR(Set(ranges.Write()));
  ASSIGN_OR_RETURN(report, Get(kRanges));
  ranges = Ranges::Read(report);

  // Writing this report restarts the blink codes at phase 0, so it is written only on a change.
  if (const Tracking tracking = TrackingOf(settings); tracking != tracking_) {
    RETURN_IF_ERROR(Set(tracking.Write()));
    tracking_ = tracking;
  }

  const Values answered = {
      {"report_rate", std::round(100.0 * kSampleRateHz / configuration.samples_per_report) / 100},
      {"accelerometer_range", ranges.accelerometer_g},
      {"gyro_range", ranges.gyro_degrees_per_s}};
  absl::StatusOr<Values> applied = Settings().Changed(settings, answered);
  if (applied.ok()) return settings_ = *applied;
  return absl::UnavailableError("the headset did not take its settings. Switch it off and on.");
}

// The power button and a USB suspend reset the headset's settings, but it stays on the bus.
absl::Status Headset::RestoreAfterReset() {
  ASSIGN_OR_RETURN(const Bytes report, Get(kTracking));
  if (Tracking::Read(report) == tracking_) return absl::OkStatus();
  tracking_.reset();
  return Apply(settings_).status();
}

absl::Status Headset::Poll(Time deadline) {
  if (Now() >= next_keep_alive_) {
    if (exposure_ && Now() - last_flash_ > kMaxFlashInterval) RETURN_IF_ERROR(RestoreAfterReset());
    RETURN_IF_ERROR(Set(KeepAlive(kKeepAliveTimeout)));
    next_keep_alive_ = Now() + kKeepAliveInterval;
  }
  ASSIGN_OR_RETURN(const ByteSpan report, hid_->Read(deadline));
  if (report.empty()) return absl::OkStatus();
  last_report_ = Now();
  wire_.OnRecord({last_report_, Channel::kInput, report});
  if (kInput.Matches(report)) {
    const uint16_t exposure = Input::Read(report).exposure;
    if (exposure_.value_or(exposure) != exposure) last_flash_ = last_report_;
    exposure_ = exposure;
  }
  return absl::OkStatus();
}

absl::StatusOr<Bytes> Headset::Get(ReportKind kind) {
  ASSIGN_OR_RETURN(Bytes report, hid_->GetFeature(kind.id, kind.size));
  wire_.OnRecord({Now(), Channel::kFeature, report});
  if (kind.Matches(report)) return report;
  return absl::UnavailableError(fmt::format(
      "the headset's report 0x{:02x} has {} bytes, not {}. Its firmware may be too old.", kind.id,
      report.size(), kind.size));
}

absl::Status Headset::Set(const Bytes& report) {
  RETURN_IF_ERROR(hid_->SetFeature(report));
  wire_.OnRecord({Now(), Channel::kSent, report});
  return absl::OkStatus();
}

}  // namespace blinktrack::dk2
