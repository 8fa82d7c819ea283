// Calibrates pen distance: records the size of one pen's dot at each of a list of known distances.
#include <algorithm>
#include <set>

#include <cmath>
#include "device-backends/base/median.h"
#include "server/calibration/procedure.h"
#include "server/calibration/steps.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxDistances = 32;
constexpr size_t kHoldSightings = 30;
// In wall widths a second. A faster dot is smeared, and so too large.
constexpr double kMaxHeldSpeed = 0.1;

class DistanceProcedure : public CalibrationProcedure {
 public:
  explicit DistanceProcedure(std::vector<double> distances_m)
      : distances_m_(std::move(distances_m)),
        areas_px_(distances_m_.size()),
        steps_(distances_m_.size()) {}

  bool OnSample(const v1::Sample& sample) override {
    pens_ = sample.pointers().pointers_size();
    if (!capturing_ || pens_ != 1) return true;
    const v1::Pointer& pen = sample.pointers().pointers(0);
    if (!pen.observed() || std::hypot(pen.velocity_x(), pen.velocity_y()) > kMaxHeldSpeed)
      return true;
    std::vector<double>& held = areas_px_[steps_.current()];
    held.push_back(pen.area());
    if (held.size() < kHoldSightings) return true;
    steps_.Finish();
    capturing_ = false;
    return true;
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    if (request.steer() == v1::STEER_REDO) {
      RETURN_IF_ERROR(steps_.Redo(request.step()));
    } else if (steps_.done()) {
      return absl::FailedPreconditionError("every step is done. Save, or redo one.");
    }
    areas_px_[steps_.current()].clear();
    if (request.steer() == v1::STEER_SKIP) steps_.Finish();
    capturing_ = request.steer() == v1::STEER_CAPTURE;
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    steps_.Describe(state);
    state.set_error_unit("metres");
    if (const absl::StatusOr<DistanceCurve> curve = Curve(); curve.ok())
      state.set_error(ScatterOf(*curve));
    if (steps_.done()) return state.set_phase(v1::CALIBRATION_PHASE_REVIEW);
    state.set_phase(capturing_ ? v1::CALIBRATION_PHASE_MEASURING : v1::CALIBRATION_PHASE_WAITING);
    state.set_hold(static_cast<double>(areas_px_[steps_.current()].size()) / kHoldSightings);
    const double distance_m = distances_m_[steps_.current()];
    state.set_instruction(
        distance_m == 0
            ? "Hold one lit pen still, with its tip on the middle of the wall."
            : fmt::format("Hold one lit pen still, {} m from the wall, and aim at the middle.",
                          distance_m));
    if (capturing_ && pens_ != 1)
      state.set_problem(pens_ == 0 ? "no pen is seen." : "more than one pen is on.");
  }

  CalibrationFile file() const override { return CalibrationFile::kDistance; }

  absl::StatusOr<std::string> Content() const override {
    RETURN_IF_ERROR(Curve().status());
    std::string text = "distance,area\n";
    for (const size_t step : MeasuredSteps())
      text += fmt::format("{},{:.2f}\n", distances_m_[step], MedianOf(areas_px_[step]));
    return text;
  }

 private:
  std::vector<size_t> MeasuredSteps() const {
    std::vector<size_t> measured;
    for (size_t step = 0; step < areas_px_.size(); ++step) {
      if (areas_px_[step].size() == kHoldSightings) measured.push_back(step);
    }
    return measured;
  }

  absl::StatusOr<DistanceCurve> Curve() const {
    std::vector<DistanceCurve::Point> points;
    for (const size_t step : MeasuredSteps())
      points.push_back({distances_m_[step], DiameterOf(MedianOf(areas_px_[step]))});
    return DistanceCurve::Through(points);
  }

  // The RMS error of the distances that single sightings give.
  double ScatterOf(const DistanceCurve& curve) const {
    const std::vector<size_t> measured = MeasuredSteps();
    double sum = 0;
    for (const size_t step : measured) {
      for (const double area_px : areas_px_[step])
        sum += std::pow(curve.DistanceAt(DiameterOf(area_px)) - distances_m_[step], 2);
    }
    return std::sqrt(sum / static_cast<double>(measured.size() * kHoldSightings));
  }

  const std::vector<double> distances_m_;
  std::vector<std::vector<double>> areas_px_;  // By step.
  Steps steps_;
  bool capturing_ = false;
  int pens_ = 0;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeDistanceProcedure(
    std::vector<double> distances_m) {
  if (distances_m.empty()) distances_m = {0, 1, 2, 3};
  const bool possible = std::ranges::all_of(distances_m, [](double metres) {
    return metres >= 0 && metres <= DistanceCurve::kMaxDistanceM;
  });
  if (!possible || distances_m.size() > kMaxDistances ||
      std::set(distances_m.begin(), distances_m.end()).size() < 2)
    return Invalid("distances must be 2 to {} different numbers of metres, from 0 to {}.",
                   kMaxDistances, DistanceCurve::kMaxDistanceM);
  return std::make_unique<DistanceProcedure>(std::move(distances_m));
}

}  // namespace blinktrack
