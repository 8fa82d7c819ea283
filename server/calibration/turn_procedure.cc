// Calibrates a two-axis compass by fitting an ellipse to its readings over one level turn.
#include <cmath>
#include <numbers>

#include "server/calibration/procedure.h"
#include "server/pipelines/compass/compass_fit.h"
#include "server/pipelines/compass/heading.h"

namespace blinktrack {
namespace {

// Where the dip is 70°, each degree of lean moves a reading by 5 % of the circle's radius.
constexpr double kMaxLevelErrorDegrees = 2;
constexpr double kWholeTurnCoverage = 0.97;
constexpr size_t kMaxTurnReadings = 3000;
constexpr size_t kMaxShownReadings = 360;
constexpr int kEllipsePoints = 72;

void Fill(Vec2 words, v1::CompassPoint& point) {
  point.set_sine(words.x);
  point.set_cosine(words.y);
}

class TurnProcedure : public TiltSensorProcedure {
 public:
  explicit TurnProcedure(TiltSubject subject) : subject_(std::move(subject)) {
    if (subject_.scene_control) subject_.scene_control->Set(HeadCommand{.turn_degrees_per_s = 90});
  }

  void OnWords(const TiltWords& words) override {
    if (whole_) return;
    const Tilt tilt =
        TiltOf(words.pitch, words.roll, "", subject_.calibration, subject_.conventions)
            .value_or(Tilt());
    lean_degrees_ = std::hypot(tilt.pitch, tilt.roll);
    if (lean_degrees_ > kMaxLevelErrorDegrees) return;
    if (readings_.size() == kMaxTurnReadings)
      std::erase_if(readings_, [odd = false](Vec2) mutable { return odd = !odd; });
    readings_.push_back(words.compass);
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    RETURN_IF_ERROR(CheckIsRedo(request));
    readings_.clear();
    whole_ = false;
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    v1::TurnProgress& turn = *state.mutable_turn();
    for (size_t i = 0; i < readings_.size(); i += 1 + readings_.size() / kMaxShownReadings)
      Fill(readings_[i], *turn.add_readings());
    turn.set_largest_gap_degrees(360);
    if (const absl::StatusOr<CompassFit> fit = FitCompass(readings_); fit.ok()) {
      state.set_coverage(fit->coverage);
      state.set_error(fit->error_degrees);
      turn.set_largest_gap_degrees(fit->largest_gap_degrees);
      turn.set_spikes(fit->spikes);
      for (int i = 0; i < kEllipsePoints; ++i) {
        const double angle = 2 * std::numbers::pi * i / kEllipsePoints;
        Fill(fit->compass.RawOf({std::sin(angle), std::cos(angle)}), *turn.add_ellipse());
      }
      whole_ = fit->coverage >= kWholeTurnCoverage;
    }
    state.set_phase(whole_ ? v1::CALIBRATION_PHASE_REVIEW : v1::CALIBRATION_PHASE_MEASURING);
    state.set_instruction("Keep the helmet level, and turn it slowly all the way round.");
    if (!whole_ && lean_degrees_ > kMaxLevelErrorDegrees) {
      state.set_problem(
          fmt::format("it leans by {:.0f} degrees, so its readings are left out. Hold it level.",
                      lean_degrees_));
    }
  }

  CalibrationFile file() const override { return CalibrationFile::kTurn; }

  absl::StatusOr<std::string> Content() const override {
    RETURN_IF_ERROR(FitWholeTurn(readings_).status());
    return TurnFileOf(readings_);
  }

 private:
  TiltSubject subject_;
  std::vector<Vec2> readings_;
  double lean_degrees_ = 0;
  bool whole_ = false;
};

}  // namespace

std::unique_ptr<CalibrationProcedure> MakeTurnProcedure(TiltSubject subject) {
  return std::make_unique<TurnProcedure>(std::move(subject));
}

}  // namespace blinktrack
