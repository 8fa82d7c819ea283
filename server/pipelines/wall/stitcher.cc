#include "server/pipelines/wall/stitcher.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

// A dot further than this outside the wall, in camera widths, is on something else.
constexpr double kWallMargin = 0.02;
// A dense calibration knows where the wall ends, to this many held-out errors and one pixel.
constexpr double kUncertaintyErrors = 3;
// Two cameras' dots are one light within this distance, plus the radius of one that is cut off.
constexpr double kMergeGate = 0.012;
// A camera's weight in a merged dot ramps up over this share of its width from its picture's edge,
// so that a pen crosses a seam without a jump.
constexpr double kBlendWidth = 0.1;
constexpr double kCutOffWeight = 1e-6;
constexpr size_t kUsualDots = 256;

}  // namespace

Stitcher::Stitcher(std::vector<std::string> cameras) {
  for (std::string& name : cameras) cameras_.push_back({std::move(name)});
  pieces_.reserve(kUsualDots);
  dots_.reserve(kUsualDots);
  whole_lights_.reserve(kUsualDots);
  missing_.reserve(cameras_.size());
  Calibrate({});
}

void Stitcher::Calibrate(const Calibration& calibration) {
  calibrated_ = !calibration.views.empty();
  for (Camera& camera : cameras_) {
    const auto fit = calibration.views.find(camera.name);
    const auto size = calibration.sizes.find(camera.name);
    camera.fitted = fit == calibration.views.end() ? std::nullopt : std::optional(fit->second.view);
    camera.fitted_size =
        size == calibration.sizes.end() ? std::nullopt : std::optional(size->second);
    if (!camera.fitted) continue;
    camera.pixels_across = camera.fitted->PixelsAcross().x;
    camera.uncertainty_px = 1 + kUncertaintyErrors * fit->second.held_out_error_px;
    camera.dense = fit->second.dense();
  }
  measured_ = false;
  ChooseViews();
}

// Another size may be a scaled picture or a cropped one, so no fit carries over to it.
void Stitcher::ChooseViews() {
  warning_.clear();
  std::vector<std::string> unused;
  for (Camera& camera : cameras_) {
    const std::pair size(camera.width, camera.height);
    const std::pair fitted_size = camera.fitted_size.value_or(size);
    const bool resized = camera.fitted && camera.width > 0 && size != fitted_size;
    camera.view = resized ? std::nullopt : camera.fitted;
    if (resized)
      warning_ = fmt::format(
          "camera {} was calibrated at {} by {} pixels and now has {} by {}, so its dots "
          "are ignored. Set it back, or run `blinktrack calibrate`.",
          camera.name, fitted_size.first, fitted_size.second, size.first, size.second);
    if (!camera.fitted && (calibrated_ || &camera != cameras_.data()))
      unused.push_back(camera.name);
  }
  if (!unused.empty())
    warning_ = fmt::format(
        "it has no calibration for {}, whose dots are ignored. Run `blinktrack calibrate`.",
        Listed(unused));
}

void Stitcher::SetImageSize(size_t camera, int width, int height) {
  Camera& own = cameras_[camera];
  const bool resized = own.width != width || own.height != height;
  own.width = width;
  own.height = height;
  if (resized && own.fitted_size) ChooseViews();
  if (!calibrated_ && camera == 0) extent_ = {1, 1.0 * height / width};
  if (own.view && !std::exchange(measured_, true))
    extent_ = own.view->PixelsAcross() * (1.0 / width);
}

std::span<const Dot> Stitcher::Stitch(const FrameSync::Exposure& exposure) {
  missing_.clear();
  for (size_t camera = 0; exposure.reports < cameras_.size() && camera < cameras_.size();
       ++camera) {
    if (!exposure.reported[camera]) missing_.push_back(camera);
  }
  pieces_.clear();
  dots_.clear();
  for (const FrameSync::Sighting& sighting : exposure.sightings) Project(sighting);
  MergePieces();
  whole_lights_.clear();
  for (const Piece& piece : pieces_) {
    const Camera& camera = cameras_[piece.camera];
    if (piece.weight > kCutOffWeight)
      whole_lights_.push_back({piece.camera, piece.dot.position,
                               camera.uncertainty_px * extent_.x / camera.pixels_across});
  }
  return dots_;
}

bool Stitcher::Sees(size_t camera, Vec2 position) const {
  const Camera& own = cameras_[camera];
  return own.view &&
         own.view->Sees({position.x / extent_.x, position.y / extent_.y}, own.width, own.height);
}

void Stitcher::Project(const FrameSync::Sighting& sighting) {
  const Camera& camera = cameras_[sighting.camera];
  const Blob& blob = sighting.blob;
  const double radius_px = std::sqrt(blob.area * std::numbers::inv_pi);
  if (!calibrated_ && sighting.camera == 0)
    dots_.push_back({Vec2{blob.x, blob.y} * (1.0 / camera.width), radius_px / camera.width,
                     blob.area, blob.length / camera.width, blob.colour});
  const std::optional<Vec2> wall =
      camera.view ? camera.view->WallOf({blob.x, blob.y}) : std::nullopt;
  if (!wall) return;
  const Vec2 position = {wall->x * extent_.x, wall->y * extent_.y};
  const double pixel = extent_.x / camera.pixels_across;
  const double margin =
      camera.dense ? std::min(kWallMargin, camera.uncertainty_px * pixel) : kWallMargin;
  if (!(std::min({position.x, position.y, extent_.x - position.x, extent_.y - position.y}) >
        -margin))
    return;

  const double clear_px =
      std::min({blob.x, blob.y, camera.width - 1 - blob.x, camera.height - 1 - blob.y}) -
      radius_px - 0.5;

  const double radius = radius_px * pixel;
  pieces_.push_back(
      {.dot = {position, radius, blob.area, blob.length * pixel, blob.colour},
       .weight = std::clamp(clear_px / (kBlendWidth * camera.width), kCutOffWeight, 1.0),
       .gate = kMergeGate + (clear_px < 0 ? radius : 0),
       .camera = sighting.camera});
}

// Merges each piece with the nearest from each other camera, by a weighted mean.
void Stitcher::MergePieces() {
  std::ranges::sort(pieces_, {}, [](const Piece& piece) { return piece.dot.position.x; });
  double max_gate = 0;
  for (const Piece& piece : pieces_) max_gate = std::max(max_gate, piece.gate);
  for (auto first = pieces_.begin(); first != pieces_.end(); ++first) {
    if (first->taken) continue;
    const auto end = std::find_if(first, pieces_.end(), [&](const Piece& piece) {
      return piece.dot.position.x > first->dot.position.x + max_gate;
    });
    const auto apart = [&](const Piece& piece) {
      return (piece.dot.position - first->dot.position).SquaredLength();
    };
    Dot dot = first->dot;
    double total = first->weight;
    for (auto other = first + 1; other != end; ++other) {
      const double gate = std::max(first->gate, other->gate);
      if (other->taken || other->camera == first->camera || apart(*other) > gate * gate) continue;
      const auto has_nearer = [&](const Piece& rival) {
        return (rival.camera == other->camera && apart(rival) < apart(*other)) ||
               (rival.camera == first->camera &&
                (rival.dot.position - other->dot.position).SquaredLength() < apart(*other));
      };
      if (std::any_of(first + 1, end, has_nearer)) continue;
      other->taken = true;
      const double share = other->weight / (total += other->weight);
      dot = {dot.position + (other->dot.position - dot.position) * share,
             std::lerp(dot.radius, other->dot.radius, share),
             std::lerp(dot.area_px, other->dot.area_px, share),
             std::max(dot.length, other->dot.length),
             !dot.colour || (share > 0.5 && other->dot.colour) ? other->dot.colour : dot.colour};
    }
    dots_.push_back(dot);
  }
}

bool Stitcher::Unwatched(Vec2 position, const FrameSync::Exposure& exposure) const {
  if (!calibrated_) return !exposure.reported[0];
  const auto sees = [&](size_t camera) { return Sees(camera, position); };
  if (std::ranges::none_of(missing_, sees)) return false;
  for (size_t camera = 0; camera < cameras_.size(); ++camera) {
    if (exposure.reported[camera] && sees(camera)) return false;
  }
  return true;
}

}  // namespace blinktrack
