// Calibrates a wall's cameras from the pattern on its display.

#include <algorithm>

#include "server/calibration/pattern_search.h"
#include "server/calibration/procedure.h"
#include "server/pipelines/geometry/wall_projection_fit.h"

namespace blinktrack {
namespace {

// The cameras share one thread, so each further one adds to the time that they get.
constexpr Seconds kSearchTimeoutPerCamera{0.4};
constexpr int kMaxEmulatedPixels = 1 << 24;

class PatternProcedure : public CalibrationProcedure {
 public:
  PatternProcedure(std::vector<PatternCamera> cameras, std::vector<MeasuredCamera> kept,
                   const CalibrationPattern& pattern)
      : measured_(cameras.size()) {
    for (PatternCamera& camera : cameras) {
      measured_[searches_.size()].id = camera.id;
      searches_.emplace_back(std::move(camera), pattern);
    }
    std::ranges::move(kept, std::back_inserter(measured_));
  }

  void OnPicture(const std::string& camera, const Image& image, Time captured) override {
    const size_t index =
        std::ranges::find(measured_, camera, &MeasuredCamera::id) - measured_.begin();
    MeasuredCamera& measured = measured_.at(index);
    if (report_ || !measured.points.empty()) return;
    const std::optional<PatternSighting> sighting = searches_.at(index).OnPicture(image, captured);
    if (!sighting) return;
    // Dots that a bezel or a pen has disturbed are of no use to anyone, so they are not saved.
    const absl::StatusOr<WallProjectionFit> fit = FitWallProjection(sighting->points);
    measured = {camera, image.width, image.height, fit.ok() ? fit->inliers : sighting->points};
    if (fit.ok()) measured.fit = *fit;
  }

  void OnTick(Time now) override {
    started_at_ = started_at_.value_or(now);
    const Seconds timeout =
        PatternSearch::kTimeout + kSearchTimeoutPerCamera * (searches_.size() - 1);
    if (!report_ && (Finished() == searches_.size() || now - *started_at_ > timeout))
      report_ = Report();
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    RETURN_IF_ERROR(CheckIsRedo(request));
    for (size_t i = 0; i < searches_.size(); ++i) measured_[i] = {searches_[i].camera()};
    started_at_.reset();
    report_.reset();
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    state.mutable_wall();
    if (report_) state.MergeFrom(*report_);
    state.set_error_unit("pixels");
    state.set_coverage(static_cast<double>(Finished()) / static_cast<double>(searches_.size()));
    state.set_phase(report_ ? v1::CALIBRATION_PHASE_REVIEW : v1::CALIBRATION_PHASE_MEASURING);
    state.set_instruction(
        "Keep the pattern on the whole display, and keep out of the cameras' way.");
  }

  CalibrationFile file() const override { return CalibrationFile::kWall; }
  bool interactive() const override { return false; }

  absl::StatusOr<std::string> Content() const override {
    if (!report_) return Invalid("the cameras are still looking for the pattern.");
    return WallFileOf(measured_, report_->wall());
  }

 private:
  size_t Finished() const {
    return std::ranges::count_if(
        std::span(measured_).first(searches_.size()),
        [](const MeasuredCamera& camera) { return !camera.points.empty(); });
  }

  v1::CalibrateResponse Report() const {
    v1::CalibrateResponse state;
    ReportOnWall(measured_, state);
    for (size_t i = 0; i < searches_.size(); ++i) {
      v1::CameraReport& report = *state.mutable_wall()->mutable_cameras(static_cast<int>(i));
      if (measured_[i].points.empty()) {
        report.set_problem(searches_[i].Problem());
      } else if (!report.problem().empty()) {
        report.set_problem(
            "its points fit no view of a wall. Was the pattern drawn for another size?");
      }
    }
    return state;
  }

  std::vector<PatternSearch> searches_;
  std::vector<MeasuredCamera> measured_;  // The searches' cameras, and then the kept ones.
  std::optional<Time> started_at_;
  std::optional<v1::CalibrateResponse> report_;  // Set once the search is over.
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakePatternProcedure(
    std::vector<PatternCamera> cameras, std::vector<MeasuredCamera> kept,
    const v1::DisplaySize& display, const std::shared_ptr<SceneControl>& scene_control) {
  ASSIGN_OR_RETURN(const auto pattern, CalibrationPattern::For(display.width(), display.height()));
  if (scene_control) {
    if (pattern.width() * pattern.height() > kMaxEmulatedPixels)
      return Invalid("an emulated display may have {} million pixels.",
                     kMaxEmulatedPixels / 1'000'000);
    scene_control->Show(
        std::make_shared<ShownPicture>(pattern.width(), pattern.height(), pattern.Draw()));
  }
  return std::make_unique<PatternProcedure>(std::move(cameras), std::move(kept), pattern);
}

}  // namespace blinktrack
