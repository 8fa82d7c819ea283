// Calibrates the magnetic dip (inclination) from compass readings with the helmet leant four ways.
#include <algorithm>
#include <cmath>

#include "server/calibration/procedure.h"
#include "server/pipelines/compass/heading.h"

namespace blinktrack {
namespace {

// A smaller lean says little about the dip, and a larger one magnifies other errors.
constexpr double kMinLeanDegrees = 15;
constexpr double kMaxLeanDegrees = 55;
constexpr size_t kReadingsPerDirection = 45;
constexpr double kMaxDipErrorDegrees = 8;
constexpr std::array kDirections = {"nose up", "right side down", "nose down", "left side down"};

class DipProcedure : public TiltSensorProcedure {
 public:
  DipProcedure(TiltSubject subject, const Compass& compass)
      : subject_(std::move(subject)), compass_(compass) {
    if (subject_.scene_control)
      subject_.scene_control->Set(HeadCommand{.turn_degrees_per_s = 40, .rocking_degrees = 30});
  }

  void OnWords(const TiltWords& words) override {
    const Tilt tilt =
        TiltOf(words.pitch, words.roll, "", subject_.calibration, subject_.conventions)
            .value_or(Tilt());
    const double lean = std::max(std::abs(tilt.pitch), std::abs(tilt.roll));
    const size_t direction =
        lean == std::abs(tilt.pitch) ? (tilt.pitch > 0 ? 0 : 2) : (tilt.roll > 0 ? 1 : 3);
    if (lean < kMinLeanDegrees || lean > kMaxLeanDegrees ||
        counts_.at(direction) == kReadingsPerDirection)
      return;
    ++counts_.at(direction);
    readings_.push_back({tilt, FieldOf(words.compass, compass_, subject_.conventions)});
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    RETURN_IF_ERROR(CheckIsRedo(request));
    readings_.clear();
    counts_ = {};
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    state.set_coverage(static_cast<double>(readings_.size()) /
                       (kReadingsPerDirection * kDirections.size()));
    if (readings_.size() > kReadingsPerDirection) {
      const DipFit fit = FitDip(readings_);
      state.mutable_dip()->set_dip_degrees(fit.dip_degrees);
      state.set_error(fit.error_degrees);
    }
    const auto* incomplete =
        std::ranges::find_if(counts_, [](size_t count) { return count < kReadingsPerDirection; });
    if (incomplete == counts_.end()) return state.set_phase(v1::CALIBRATION_PHASE_REVIEW);
    state.set_phase(v1::CALIBRATION_PHASE_MEASURING);
    state.set_instruction(fmt::format("Lean the helmet slowly, about 30 degrees {}.",
                                      kDirections.at(incomplete - counts_.begin())));
  }

  CalibrationFile file() const override { return CalibrationFile::kDip; }

  absl::StatusOr<std::string> Content() const override {
    if (std::ranges::count(counts_, 0) > 0)
      return Invalid("the dip needs readings that lean each way.");
    const DipFit fit = FitDip(readings_);
    if (fit.error_degrees <= kMaxDipErrorDegrees) return DipFileOf(fit.dip_degrees);
    return Invalid(
        "no dip explains the readings. Do the level turn again, or try the settings invert_sine, "
        "invert_cosine and swap_compass.");
  }

 private:
  TiltSubject subject_;
  Compass compass_;
  std::vector<TiltedField> readings_;
  std::array<size_t, kDirections.size()> counts_{};
};

// Saves a dip that the user supplies, without measuring.
class KnownDipProcedure : public TiltSensorProcedure {
 public:
  explicit KnownDipProcedure(double degrees) : degrees_(degrees) {}

  void OnWords(const TiltWords& /*words*/) override {}
  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    return CheckIsRedo(request);
  }

  void Describe(v1::CalibrateResponse& state) override {
    state.set_phase(v1::CALIBRATION_PHASE_REVIEW);
    state.set_coverage(1);
    state.mutable_dip()->set_dip_degrees(degrees_);
  }

  CalibrationFile file() const override { return CalibrationFile::kDip; }
  absl::StatusOr<std::string> Content() const override { return DipFileOf(degrees_); }

 private:
  double degrees_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeDipProcedure(
    TiltSubject subject, std::optional<double> known_degrees) {
  if (known_degrees) {
    RETURN_IF_ERROR(
        SettingsTable{TiltCalibrationKeys()}.Check("dip_degrees", *known_degrees, "key"));
    return std::make_unique<KnownDipProcedure>(*known_degrees);
  }
  const std::optional<Compass> compass = subject.calibration.compass;
  if (!compass || !TiltOf(0, 0, "", subject.calibration, subject.conventions)) {
    return absl::FailedPreconditionError(
        "the dip is measured with the tilt table and the level turn. Do those first.");
  }
  return std::make_unique<DipProcedure>(std::move(subject), *compass);
}

}  // namespace blinktrack
