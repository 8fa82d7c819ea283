// Measures a camera's lens, from views of the pattern that it takes by itself as they are offered.

#include <algorithm>

#include "server/calibration/pattern_search.h"
#include "server/calibration/procedure.h"
#include "server/config/lens_file.h"
#include "server/pipelines/geometry/lens_fit.h"

namespace blinktrack {
namespace {

constexpr double kHandHeldSteadyPx = 2;
constexpr int kPicturesToMissPattern = 20;
constexpr size_t kMinLensViews = 5;
constexpr size_t kMaxLensViews = 30;
constexpr size_t kPointsPerView = 150;
// A view is new if the dots that it shares with each earlier one are this share of the picture's
// width away from there, on average.
constexpr double kNewViewShare = 0.05;
constexpr int kCoverageColumns = 8;
constexpr int kCoverageRows = 6;
constexpr double kWantedCoverage = 0.85;
// A focal length that is off by some share makes every distance off by the same.
constexpr double kWantedFocalUncertainty = 0.002;
constexpr double kMaxFocalUncertainty = 0.02;
constexpr double kMaxLensErrorShare = 0.002;  // Of the picture's width.

class LensProcedure : public CalibrationProcedure {
 public:
  LensProcedure(PatternCamera camera, const CalibrationPattern& pattern)
      : search_(std::move(camera), pattern, kHandHeldSteadyPx),
        aspect_(1.0 * pattern.height() / pattern.width()) {}

  void OnPicture(const std::string& /*camera*/, const Image& image, Time captured) override {
    if (image.width != width_ || image.height != height_) Restart(image.width, image.height);
    if (IsEnough()) return;
    const std::optional<PatternSighting> sighting = search_.OnPicture(image, captured);
    pictures_without_ = sighting ? 0 : pictures_without_ + 1;
    if (!sighting || !IsNew(sighting->points)) return;
    taken_.push_back(sighting->points);
    std::vector<SurveyPoint>& view = views_.emplace_back();
    const size_t stride = 1 + sighting->points.size() / kPointsPerView;
    for (size_t i = 0; i < sighting->points.size(); ++i) {
      const auto& [pixel, wall] = sighting->points[i];
      // A stride that wanders takes dots from every column of the lattice.
      if ((i + i / 61) % stride == 0) view.push_back({{wall.x, wall.y * aspect_, 0}, pixel});
      covered_.at(static_cast<int>(pixel.y * kCoverageRows / height_) * kCoverageColumns +
                  static_cast<int>(pixel.x * kCoverageColumns / width_)) = true;
    }
    if (views_.size() >= 3) fit_ = FitLens(views_, width_, height_);
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    RETURN_IF_ERROR(CheckIsRedo(request));
    Restart(width_, height_);
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    v1::LensProgress& progress = *state.mutable_lens();
    progress.set_views(views_.size());
    progress.set_columns(kCoverageColumns);
    progress.mutable_covered()->Add(covered_.begin(), covered_.end());
    state.set_coverage(Coverage());
    state.set_error_unit("pixels");
    if (fit_.ok()) {
      const Lens& lens = fit_->lens;
      progress.set_field_of_view(LensCalibration{lens}.DegreesAcross(width_));
      state.set_error(fit_->error_px);
      state.add_notes(fmt::format(
          "lens = {{ fx = {:.1f}, fy = {:.1f}, cx = {:.1f}, cy = {:.1f}, distortion = [{:.4f}, "
          "{:.4f}, {:.4f}, {:.4f}, {:.4f}] }}",
          lens.fx, lens.fy, lens.cx, lens.cy, lens.k1, lens.k2, lens.p1, lens.p2, lens.k3));
      state.add_notes(fmt::format("From {} views, which give the focal length to {:.2f} %.",
                                  views_.size(), 100 * fit_->focal_uncertainty));
    }
    state.set_phase(IsEnough() ? v1::CALIBRATION_PHASE_REVIEW : v1::CALIBRATION_PHASE_MEASURING);
    state.set_instruction(Instruction());
    if (!IsEnough() && pictures_without_ > kPicturesToMissPattern)
      state.set_problem(
          "the camera sees no still pattern. Bring it nearer, and check that the picture is bright "
          "and sharp.");
  }

  CalibrationFile file() const override { return CalibrationFile::kLens; }

  absl::StatusOr<std::string> Content() const override {
    RETURN_IF_ERROR(fit_.status());
    if (fit_->error_px > kMaxLensErrorShare * width_)
      return Invalid(
          "no lens fits the views. Is the pattern flat, unstretched, and of the size that was "
          "given?");
    if (fit_->focal_uncertainty > kMaxFocalUncertainty)
      return Invalid(
          "the views are too alike to give the focal length. Tilt the pattern by 30 degrees, each "
          "way.");
    return LensFileOf({.lens = fit_->lens, .width = width_, .height = height_});
  }

 private:
  void Restart(int width, int height) {
    width_ = width;
    height_ = height;
    taken_.clear();
    views_.clear();
    covered_ = {};
    fit_ = Invalid("it needs three views of the pattern or more.");
  }

  bool IsNew(const std::vector<CalibrationPoint>& points) const {
    return std::ranges::all_of(taken_, [&](const std::vector<CalibrationPoint>& earlier) {
      double apart = 0;
      int shared = 0;
      for (const CalibrationPoint& point : points) {
        const CalibrationPoint* same = SameDotIn(earlier, point);
        apart += same != nullptr ? Distance(same->pixel, point.pixel) : 0;
        shared += same != nullptr ? 1 : 0;
      }
      return apart >= kNewViewShare * width_ * shared;
    });
  }

  double Coverage() const {
    return static_cast<double>(std::ranges::count(covered_, true)) /
           (kCoverageColumns * kCoverageRows);
  }

  bool IsEnough() const {
    return views_.size() == kMaxLensViews ||
           (views_.size() >= kMinLensViews && Coverage() >= kWantedCoverage && fit_.ok() &&
            fit_->focal_uncertainty < kWantedFocalUncertainty);
  }

  std::string Instruction() const {
    if (views_.empty())
      return "Show the pattern to the camera, on a flat screen or sheet, and hold it still.";
    if (views_.size() < kMinLensViews || Coverage() >= kWantedCoverage)
      return fmt::format(
          "View {}: show it tilted by about 30 degrees another way, and hold it still.",
          views_.size() + 1);
    const auto cell = static_cast<int>(std::ranges::find(covered_, false) - covered_.begin());
    return fmt::format("View {}: bring it to the {} {} of the camera's picture, and hold it still.",
                       views_.size() + 1,
                       cell / kCoverageColumns < kCoverageRows / 2 ? "top" : "bottom",
                       cell % kCoverageColumns < kCoverageColumns / 2 ? "left" : "right");
  }

  PatternSearch search_;
  double aspect_;
  int pictures_without_ = 0;
  int width_ = 0;
  int height_ = 0;
  std::vector<std::vector<CalibrationPoint>> taken_;
  std::vector<std::vector<SurveyPoint>> views_;  // The same, thinned.
  std::array<bool, size_t{kCoverageColumns} * kCoverageRows> covered_{};
  absl::StatusOr<LensFit> fit_ = Invalid("no picture has come.");
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeLensProcedure(
    PatternCamera camera, const v1::DisplaySize& display) {
  const bool given = display.width() > 0 || display.height() > 0;
  ASSIGN_OR_RETURN(const auto pattern,
                   given ? CalibrationPattern::For(display.width(), display.height())
                         : CalibrationPattern::For(1920, 1080));
  return std::make_unique<LensProcedure>(std::move(camera), pattern);
}

}  // namespace blinktrack
