#include "device-backends/drivers/dk2/decoder.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "device-backends/drivers/dk2/model_reader.h"
#include "device-backends/drivers/dk2/settings.h"

namespace blinktrack::dk2 {
namespace {

using namespace std::chrono_literals;

constexpr double kSampleS = 1.0 / kSampleRateHz;
// The headset is polled every millisecond.
constexpr Duration kReportLatency = 500us;
// From the middle of an exposure to the start of its frame, and to the end.
constexpr Duration kStampLatency = 1ms;
constexpr Duration kFrameLatency = 17ms;
// The motion in a shorter gap between reports is interpolated.
constexpr double kMaxBridgedGapS = 0.3;
// An exposure older than this means that the flashes have stopped.
constexpr double kMaxExposureAgeS = 0.25;

class HeadsetDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    tracking_ = TrackingOf(settings);
    imu_has_led_axes_ = settings.at("imu_axes").text() == "leds";
  }

  std::optional<int> RetainedKey(const WireRecord& record) const override {
    const ByteSpan report = record.bytes;
    if (record.channel == Channel::kEeprom) return -1;
    if (record.channel != Channel::kFeature && record.channel != Channel::kSent)
      return std::nullopt;
    if (kPosition.Matches(report)) return report[0] << 8 | (Position::Read(report).index & 0xff);
    if (kPattern.Matches(report)) return report[0] << 8 | (Pattern::Read(report).index & 0xff);
    if (kConfiguration.Matches(report) || kImuCalibration.Matches(report) ||
        kTracking.Matches(report))
      return report[0] << 8;
    return std::nullopt;
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    // An input report may be decoded while a frame is, so the two share no state.
    if (record.channel == Channel::kInput) return DecodeInput(record, observer);
    if (!std::exchange(has_lens_, true)) observer.OnLens(kTypicalLens);
    switch (record.channel) {
      case Channel::kFeature:
      case Channel::kSent:
        return DecodeFeature(record.bytes, observer);
      case Channel::kEeprom:
        if (const std::optional<Lens> lens = ReadLens(record.bytes)) return observer.OnLens(*lens);
        ++errors_.at("implausible_lens");
        return observer.OnLens(kTypicalLens);
      case Channel::kFrame:
        return DecodeFrame(record, observer);
      default:
        return;
    }
  }

  ErrorCounts errors() const override { return errors_; }

 private:
  void DecodeFeature(ByteSpan report, Observer& observer) {
    if (kConfiguration.Matches(report)) {
      configuration_ = Configuration::Read(report);
    } else if (kImuCalibration.Matches(report)) {
      calibration_ = ImuCalibration::Read(report);
    } else if (kTracking.Matches(report)) {
      tracking_ = Tracking::Read(report);
    } else if (kPosition.Matches(report) || kPattern.Matches(report)) {
      const bool valid = kPosition.Matches(report) ? model_.Add(Position::Read(report))
                                                   : model_.Add(Pattern::Read(report));
      if (!valid) ++errors_.at("damaged_reports");
      if (const std::optional<LedModel> model = model_.model()) observer.OnLedModel(*model);
    }
  }

  void DecodeFrame(const WireRecord& record, Observer& observer) {
    if (record.image.width != kWidth || record.image.height != kHeight) {
      ++errors_.at("damaged_frames");
      return;
    }
    FrameTiming timing = {.arrival = record.time, .counter_bits = 0, .latency = kFrameLatency};
    if (record.stamp) timing.exposed = *record.stamp - kStampLatency;
    observer.OnImage({timing, record.image});
  }

  void DecodeInput(const WireRecord& record, Observer& observer) {
    if (!kInput.Matches(record.bytes) || (configuration_.flags & Configuration::kRawCounts) != 0) {
      ++errors_.at("damaged_reports");
      return;
    }
    const Input input = Input::Read(record.bytes);
    if (input.samples == 0 || (previous_ && input.last_sample_us == previous_->last_sample_us))
      return;

    // Both counters wrap, so only their differences count.
    const double covered_s = input.samples * kSampleS;
    double elapsed_s =
        previous_ ? (input.last_sample_us - previous_->last_sample_us) * 1e-6 : covered_s;
    const bool restarted = elapsed_s > covered_s + kMaxBridgedGapS;
    if (restarted) {
      ++errors_.at("clock_jumps");
      elapsed_s = std::max(ToSeconds(record.time - arrival_), covered_s + kMaxBridgedGapS);
    }
    const double start_s = now_s_;
    now_s_ += elapsed_s;

    samples_.clear();
    const ImuSample first = SampleOf(input.slots[0]);
    const double gap_s = elapsed_s - covered_s;
    if (gap_s > kSampleS / 2 && !restarted) {
      errors_.at("lost_samples") += std::lround(gap_s / kSampleS);
      Append(MeanOf(last_sample_, first), start_s, start_s + gap_s);
    }
    // Timestamps jitter a little, so the measured interval is divided among the samples.
    const double begin_s = restarted || !samples_.empty() ? now_s_ - covered_s : start_s;
    const double split_s =
        input.samples == 1 ? now_s_ : now_s_ - (now_s_ - begin_s) / input.samples;
    Append(first, begin_s, split_s);
    if (input.samples > 1) Append(SampleOf(input.slots[1]), split_s, now_s_);

    observer.OnImu({.arrival = record.time,
                    .latency = kReportLatency,
                    .restarted = restarted,
                    .lost_s = gap_s,
                    .samples = samples_,
                    .flash = FlashOf(input)});
    last_sample_ = samples_.back();
    previous_ = input;
    arrival_ = record.time;
  }

  ImuSample SampleOf(const Input::Slot& slot) const {
    ImuSample sample = {.acceleration = slot.acceleration,
                        .angular_velocity = slot.angular_velocity};
    if ((configuration_.flags & Configuration::kCalibrated) == 0) {
      sample.acceleration = calibration_.accelerometer.Apply(sample.acceleration);
      sample.angular_velocity = calibration_.gyro.Apply(sample.angular_velocity);
    }
    if (imu_has_led_axes_) {
      sample.acceleration = TurnedAboutY(sample.acceleration);
      sample.angular_velocity = TurnedAboutY(sample.angular_velocity);
    }
    return sample;
  }

  static ImuSample MeanOf(ImuSample before, const ImuSample& after) {
    for (size_t axis = 0; axis < 3; ++axis) {
      before.acceleration[axis] = (before.acceleration[axis] + after.acceleration[axis]) / 2;
      before.angular_velocity[axis] =
          (before.angular_velocity[axis] + after.angular_velocity[axis]) / 2;
    }
    return before;
  }

  void Append(ImuSample sample, double from_s, double to_s) {
    sample.end_s = to_s;
    sample.length_s = to_s - from_s;
    samples_.push_back(sample);
  }

  std::optional<Flash> FlashOf(const Input& input) {
    // The exposure may have started just after the report's last sample.
    const double age_s =
        static_cast<int32_t>(input.last_sample_us - input.exposure_start_us) * 1e-6;
    if (previous_) {
      const auto flashes = static_cast<uint16_t>(input.exposure - previous_->exposure);

      const double period_s = (input.exposure_start_us - previous_->exposure_start_us) * 1e-6;
      if (flashes == 1 && period_s >= kSampleS && period_s < kMaxExposureAgeS) period_s_ = period_s;
    }
    if (std::abs(age_s) > kMaxExposureAgeS) return std::nullopt;
    Flash flash = {.middle_s = now_s_ - age_s + tracking_.on_time_us * 0.5e-6,
                   .period_s = period_s_};
    if (input.phase < LedModel::kPhases && tracking_.mode != LedMode::kSteady)
      flash.phase = input.phase;
    return flash;
  }

  Configuration configuration_;
  ImuCalibration calibration_;
  Tracking tracking_;
  bool imu_has_led_axes_ = false;
  bool has_lens_ = false;
  ModelReader model_;

  std::optional<Input> previous_;
  Time arrival_;
  ImuSample last_sample_;
  double now_s_ = 0;  // The headset's clock, unwrapped, at the newest sample.

  double period_s_ = kFrameIntervalUs * 1e-6;
  std::vector<ImuSample> samples_;

  ErrorCounts errors_ = {{"clock_jumps", 0},
                         {"damaged_frames", 0},
                         {"damaged_reports", 0},
                         {"implausible_lens", 0},
                         {"lost_samples", 0}};
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<HeadsetDecoder>(); }

}  // namespace blinktrack::dk2
