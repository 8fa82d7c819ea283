// Calibrates a tilt sensor: records its raw word at each of a list of known pitch and roll angles.
#include <deque>

#include "device-backends/base/median.h"
#include "server/calibration/procedure.h"
#include "server/calibration/steps.h"

namespace blinktrack {
namespace {

constexpr size_t kHoldReports = 20;
// Reports that come closer together are a backlog, which may be from before the step.
constexpr std::chrono::milliseconds kMinReportInterval{4};

// The sensor's scale is not known yet, so steady means that the two halves of the hold differ by no
// more than the noise from one report to the next.
bool IsSteady(const std::deque<double>& words) {
  const auto middle = words.begin() + std::ssize(words) / 2;
  std::vector<double> jumps;
  for (size_t i = 1; i < words.size(); ++i) jumps.push_back(std::abs(words[i] - words[i - 1]));
  return std::abs(MedianOf({words.begin(), middle}) - MedianOf({middle, words.end()})) <=
         1 + MedianOf(jumps);
}

class TiltProcedure : public TiltSensorProcedure {
 public:
  TiltProcedure(TiltSubject subject, const std::vector<double>& degrees)
      : subject_(std::move(subject)), steps_(2 * degrees.size()) {
    for (const bool pitch : {true, false}) {
      for (const double angle : degrees) rows_.push_back({pitch, angle});
    }
    BeginStep();
  }

  void OnWords(const TiltWords& words) override {
    if (!capturing_ || words.received - last_taken_ < kMinReportInterval) return;
    last_taken_ = words.received;
    Row& row = rows_[steps_.current()];
    held_.push_back(row.pitch ? words.pitch : words.roll);
    if (held_.size() > kHoldReports) held_.pop_front();
    if (held_.size() < kHoldReports || !IsSteady(held_)) return;
    row.raw = MedianOf({held_.begin(), held_.end()});
    steps_.Finish();
    BeginStep();
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    if (request.steer() == v1::STEER_REDO) {
      RETURN_IF_ERROR(steps_.Redo(request.step()));
    } else if (steps_.done()) {
      return absl::FailedPreconditionError("every step is done. Save, or redo one.");
    } else if (request.steer() == v1::STEER_SKIP) {
      steps_.Finish();
    }
    BeginStep();
    if (request.steer() == v1::STEER_CAPTURE) capturing_ = true;
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    steps_.Describe(state);
    state.set_hold(std::min(0.95, static_cast<double>(held_.size()) / kHoldReports));
    for (const Row& row : rows_) {
      v1::TiltPoint& point = *state.mutable_tilt()->add_points();
      point.set_axis(AxisOf(row.pitch));
      point.set_degrees(row.degrees);
      if (row.raw) point.set_raw(*row.raw);
    }
    for (const bool pitch : {true, false}) {
      if (const auto curve = CurveOf(pitch); curve.ok())
        state.set_error(std::max(state.error(), curve->error_degrees()));
    }
    if (steps_.done()) return state.set_phase(v1::CALIBRATION_PHASE_REVIEW);
    state.set_phase(capturing_ ? v1::CALIBRATION_PHASE_MEASURING : v1::CALIBRATION_PHASE_WAITING);
    const Row& row = rows_[steps_.current()];
    state.set_instruction(TiltInstruction(row.pitch, row.degrees));
  }

  CalibrationFile file() const override { return CalibrationFile::kTilt; }

  // Includes the existing curves of the device's other parts, which share the file.
  absl::StatusOr<std::string> Content() const override {
    std::map<std::string, TiltCurve> curves = subject_.calibration.tilt_curves;
    for (const bool pitch : {true, false}) {
      absl::StatusOr<TiltCurve> curve = CurveOf(pitch);
      RETURN_IF_ERROR(WithContext(AxisOf(pitch), curve.status()));
      curves[AxisOf(pitch)] = *std::move(curve);
    }
    return TiltFileOf(curves);
  }

 private:
  struct Row {
    bool pitch;
    double degrees;
    std::optional<double> raw;
  };

  std::string AxisOf(bool pitch) const { return AxisName(subject_.part, pitch ? "pitch" : "roll"); }

  // The table stores angles before the sensor's sign conventions, which are applied on reading.
  absl::StatusOr<TiltCurve> CurveOf(bool pitch) const {
    const double sign = pitch ? subject_.conventions.pitch_sign : subject_.conventions.roll_sign;
    std::vector<TiltCurve::Point> points;
    for (const Row& row : rows_) {
      if (row.pitch == pitch && row.raw) points.push_back({sign * row.degrees + 0.0, *row.raw});
    }
    return TiltCurve::Through(std::move(points));
  }

  void BeginStep() {
    held_.clear();
    capturing_ = false;
    if (steps_.done()) return;
    Row& row = rows_[steps_.current()];
    row.raw.reset();
    if (!subject_.scene_control) return;
    subject_.scene_control->Set(HeadCommand{.pitch_degrees = row.pitch ? row.degrees : 0,
                                            .roll_degrees = row.pitch ? 0 : row.degrees});
    capturing_ = true;
  }

  TiltSubject subject_;
  std::vector<Row> rows_;
  Steps steps_;
  bool capturing_ = false;
  std::deque<double> held_;
  Time last_taken_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeTiltProcedure(
    TiltSubject subject, std::vector<double> degrees) {
  if (degrees.empty()) {
    for (int angle = -70; angle <= 70; angle += 10) degrees.push_back(angle);
  }
  RETURN_IF_ERROR(CheckTiltAngles(degrees));
  return std::make_unique<TiltProcedure>(std::move(subject), degrees);
}

}  // namespace blinktrack
