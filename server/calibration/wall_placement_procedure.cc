// Places a camera that sees the wall, from the pattern on it and the wall's size.

#include "server/calibration/pattern_search.h"
#include "server/calibration/placement_report.h"

namespace blinktrack {
namespace {

class WallPlacementProcedure : public CalibrationProcedure {
 public:
  WallPlacementProcedure(PatternCamera camera, const LensCalibration& lens,
                         const CalibrationPattern& pattern, Vec2 wall_size_m)
      : search_(std::move(camera), pattern), lens_(lens), wall_size_m_(wall_size_m) {}

  void OnPicture(const std::string& camera, const Image& image, Time captured) override {
    const std::optional<PatternSighting> sighting =
        content_ ? std::nullopt : search_.OnPicture(image, captured);
    if (!sighting) return;
    CameraSurvey survey = {image.width, image.height};
    for (const auto& [pixel, wall] : sighting->points)
      survey.points.push_back(
          {{(wall.x - 0.5) * wall_size_m_.x, (0.5 - wall.y) * wall_size_m_.y, 0}, pixel});
    content_ = ReportOnPlacement(camera, lens_, survey, report_);
  }

  void OnTick(Time now) override {
    started_at_ = started_at_.value_or(now);
    if (!content_ && now - *started_at_ > PatternSearch::kTimeout)
      content_ = absl::InvalidArgumentError(search_.Problem());
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    RETURN_IF_ERROR(CheckIsRedo(request));
    started_at_.reset();
    content_.reset();
    report_.Clear();
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    state.mutable_placement();
    state.MergeFrom(report_);
    state.set_error_unit("pixels");
    state.set_coverage(content_ ? 1 : 0);
    state.set_phase(content_ ? v1::CALIBRATION_PHASE_REVIEW : v1::CALIBRATION_PHASE_MEASURING);
    state.set_instruction("Keep the pattern on the whole wall, and keep out of the camera's way.");
  }

  CalibrationFile file() const override { return CalibrationFile::kPlacement; }
  bool interactive() const override { return false; }
  absl::StatusOr<std::string> Content() const override {
    return content_.value_or(Invalid("the camera is still looking for the pattern."));
  }

 private:
  PatternSearch search_;
  LensCalibration lens_;
  Vec2 wall_size_m_;
  std::optional<Time> started_at_;
  std::optional<absl::StatusOr<std::string>> content_;  // Set once the search is over.
  v1::CalibrateResponse report_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeWallPlacementProcedure(
    PatternCamera camera, const LensCalibration& lens, const v1::DisplaySize& display,
    Vec2 wall_size_m) {
  ASSIGN_OR_RETURN(const auto pattern, CalibrationPattern::For(display.width(), display.height()));
  return std::make_unique<WallPlacementProcedure>(std::move(camera), lens, pattern, wall_size_m);
}

}  // namespace blinktrack
