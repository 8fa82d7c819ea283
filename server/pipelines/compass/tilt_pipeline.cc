#include "server/pipelines/compass/tilt_pipeline.h"

#include <algorithm>
#include <deque>

#include "device-backends/base/text.h"
#include "server/pipelines/compass/heading.h"
#include "server/pipelines/geometry/transform.h"
#include "server/pipelines/pose/pose_filters.h"

namespace blinktrack {
namespace {

// The field is disturbed when its mean strength over about five reports is off by this share. Tilt
// magnifies the compass's noise, and the allowance with it.
constexpr double kDisturbance = 0.15;
constexpr double kStrengthGain = 0.2;
// The warning appears after this many disturbed reports, and clears after as many good ones.
constexpr int kReportsToWarn = 90;
// Without the dip, the heading is right only this near to level.
constexpr double kLevelDegrees = 1;
// The angular velocity is a mean over about the first time, reset by a gap longer than the second.
constexpr double kAngularVelocityMemoryS = 0.06;
constexpr double kMaxReportGapS = 0.25;

// Publishes the samples of one part of a device, such as its helmet or its puck.
class TiltedPart {
 public:
  TiltedPart(const std::string& device, const std::string& name)
      : name_(name),
        pose_stamper_(name.empty() ? device : device + "/" + name),
        reading_stamper_(pose_stamper_.source()) {}

  const std::string& name() const { return name_; }
  const std::string& source() const { return pose_stamper_.source(); }
  Recentring& recentring() { return recentring_; }

  void PublishPose(Pose pose, const TiltReport& report, Tilt tilt, double heading_degrees,
                   SampleSink& sink) {
    pose.header = pose_stamper_.Next(report.measured, report.arrival);
    pose.buttons = report.buttons;
    const Quaterniond orientation = RotationOf(Vector3d::UnitY() * (-heading_degrees * kDegree)) *
                                    RotationOf(Vector3d::UnitX() * (tilt.pitch * kDegree)) *
                                    RotationOf(Vector3d::UnitZ() * (-tilt.roll * kDegree));
    const double seconds = ToSeconds(pose.header.capture_time - orientation_time_);
    if (!pose.orientation_valid || !orientation_ || seconds > kMaxReportGapS) {
      angular_velocity_.setZero();
    } else {
      // This form does not divide by zero when two reports have the same time.
      angular_velocity_ = (angular_velocity_ * kAngularVelocityMemoryS +
                           RotationVectorOf(orientation * orientation_->conjugate())) /
                          (kAngularVelocityMemoryS + seconds);
    }
    orientation_ = pose.orientation_valid ? std::optional(orientation) : std::nullopt;
    orientation_time_ = pose.header.capture_time;
    pose.orientation = {orientation.w(), orientation.x(), orientation.y(), orientation.z()};
    pose.angular_velocity = Vec3Of(angular_velocity_);
    Recentre(pose, recentring_);
    sink.Publish(pose);
  }

  void PublishReadings(const TiltReport& report, std::optional<double> strength, SampleSink& sink) {
    std::array<double, 6> values{};
    std::array<Reading, 6> readings;
    size_t count = 0;
    const auto add = [&](std::string_view name, std::string_view unit, double value) {
      values.at(count) = value;
      readings.at(count) = {name, unit, std::span(values).subspan(count, 1)};
      ++count;
    };
    if (report.compass) add("sine", "counts", (*report.compass)[0]);
    if (report.compass) add("cosine", "counts", (*report.compass)[1]);
    add("pitch", report.heading_degrees ? "degrees" : "counts", report.pitch);
    add("roll", report.heading_degrees ? "degrees" : "counts", report.roll);
    if (report.button_byte) add("button_byte", "bits", *report.button_byte);
    if (strength) add("field_strength", "of the calibration's", *strength);
    sink.Publish(Readings{reading_stamper_.Next(report.measured, report.arrival),
                          std::span(readings).first(count)});
  }

 private:
  std::string name_;
  HeaderStamper pose_stamper_;
  HeaderStamper reading_stamper_;
  Recentring recentring_;
  std::optional<Quaterniond> orientation_;
  Time orientation_time_;
  Vector3d angular_velocity_ = Vector3d::Zero();
};

class TiltPipeline : public Pipeline {
 public:
  TiltPipeline(const std::string& source, std::span<const std::string> parts, SampleSink& sink)
      : sink_(sink) {
    parts_.emplace_back(source, "");
    for (const std::string& part : parts) parts_.emplace_back(source, part);
  }

  void Configure(const Values& settings) override { conventions_ = TiltConventionsIn(settings); }

  void Calibrate(const Calibration& calibration) override {
    calibration_ = calibration;
    for (TiltedPart& part : parts_) part.recentring().Calibrate(calibration, part.source());
    strength_ = 1;
    std::vector<std::string> missing;
    if (!TiltOf(0, 0, "", calibration_, conventions_)) missing.emplace_back("tilt table");
    if (!calibration_.compass) missing.emplace_back("level turn");
    if (!calibration_.dip_degrees) missing.emplace_back("dip");
    uncalibrated_ =
        missing.empty()
            ? ""
            : fmt::format(
                  "it has no {} yet, so its orientation is not valid. Run `blinktrack calibrate`.",
                  Listed(missing, "or"));
  }

  std::vector<Topic> topics() const override {
    std::vector<Topic> topics;
    for (const TiltedPart& part : parts_)
      topics.insert(topics.end(),
                    {{part.source(), SampleKind::kPose}, {part.source(), SampleKind::kReadings}});
    return topics;
  }

  std::string_view warning() const override {
    if (calibrates_itself_) return {};
    if (!long_disturbed_) return uncalibrated_;
    return "the magnetic field is disturbed, so the heading may be wrong. Keep clear of iron and "
           "loudspeakers, or calibrate again.";
  }

  Recentring* RecentringOf(std::string_view source) override {
    const auto part = std::ranges::find(parts_, source, &TiltedPart::source);
    return part != parts_.end() ? &part->recentring() : nullptr;
  }

  void OnTilt(const TiltReport& report) override {
    TiltedPart& part = parts_.at(report.part);
    calibrates_itself_ = report.heading_degrees.has_value();
    const std::optional<Tilt> tilt =
        calibrates_itself_
            ? EulerTilt({report.pitch, report.roll}, conventions_)
            : TiltOf(report.pitch, report.roll, part.name(), calibration_, conventions_);
    Pose pose = {.orientation_valid = tilt && !report.compass};
    double heading_degrees = report.heading_degrees.value_or(0);
    std::optional<double> strength;
    if (tilt && report.compass && calibration_.compass &&
        (calibration_.dip_degrees || std::hypot(tilt->pitch, tilt->roll) < kLevelDegrees)) {
      const Vec2 field = FieldOf({(*report.compass)[0], (*report.compass)[1]},
                                 *calibration_.compass, conventions_);
      const Vec2 level = Levelled({*tilt, field}, calibration_.dip_degrees.value_or(0));
      heading_degrees = std::atan2(level.x, level.y) / kDegree;
      strength = level.Length();
      pose.orientation_valid = true;
      pose.field_disturbed = Disturbed(*strength, *tilt);
    }
    // Only the device itself has a compass.
    if (report.part == 0) heading_degrees -= calibration_.bearing_degrees.value_or(0);
    part.PublishPose(pose, report, tilt.value_or(Tilt()), heading_degrees, sink_);
    part.PublishReadings(report, strength, sink_);
  }

 private:
  bool Disturbed(double strength, Tilt tilt) {
    strength_ += kStrengthGain * (std::min(strength, 3.0) - strength_);
    const bool disturbed =
        std::abs(strength_ - 1) * std::cos(tilt.pitch * kDegree) * std::cos(tilt.roll * kDegree) >
        kDisturbance;
    disturbed_reports_ = std::clamp(disturbed_reports_ + (disturbed ? 1 : -1), 0, kReportsToWarn);
    long_disturbed_ = disturbed_reports_ >= (long_disturbed_ ? 1 : kReportsToWarn);
    return disturbed;
  }

  SampleSink& sink_;
  std::deque<TiltedPart> parts_;
  TiltConventions conventions_;
  Calibration calibration_;
  std::string uncalibrated_;
  bool calibrates_itself_ = false;
  double strength_ = 1;
  int disturbed_reports_ = 0;
  bool long_disturbed_ = false;
};

}  // namespace

std::unique_ptr<Pipeline> MakeTiltPipeline(const DeviceConfig& device, SampleSink& sink) {
  return std::make_unique<TiltPipeline>(device.id, device.type.parts, sink);
}

}  // namespace blinktrack
