#include "server/pipelines/geometry/lens_fit.h"

#include "server/pipelines/geometry/bundle_adjustment.h"
#include "server/pipelines/geometry/placement.h"

namespace blinktrack {

absl::StatusOr<LensFit> FitLens(std::span<const std::vector<SurveyPoint>> views, int width,
                                int height) {
  // The adjustment finds narrower and wider lenses from this start.
  constexpr double kGuessedDegrees = 65;
  const Lens guess =
      LensCalibration{.field_of_view_degrees = kGuessedDegrees}.For(width, height).value_or(Lens());
  Bundle bundle = {.cameras = {{.lens = guess, .free_lens = true}}};
  for (const std::vector<SurveyPoint>& view : views) {
    ASSIGN_OR_RETURN(const Placement placement, FitPlacement(view, guess));
    for (const auto& [place, pixel] : view)
      bundle.observations.push_back(
          {0, bundle.objects.size(), VectorOf(place), {pixel.x, pixel.y}});
    bundle.objects.push_back(CameraFromRoom(placement));
  }
  const BundleQuality quality = Adjust(bundle);
  const Lens& lens = bundle.cameras[0].lens;
  if (!(lens.fx > 1 && lens.fy > 1 && std::isfinite(quality.focal_deviations_px[0])))
    return Invalid("the views fit no lens.");
  return LensFit{lens, quality.errors_px[0], quality.focal_deviations_px[0] / lens.fx};
}

}  // namespace blinktrack
