#include "server/pipelines/wall/movement_monitor.h"

#include <algorithm>

#include "device-backends/base/text.h"

namespace blinktrack {

MovementMonitor::MovementMonitor(std::vector<std::string> cameras, const Calibration& calibration)
    : cameras_(std::move(cameras)), outlines_(cameras_.size()) {
  for (size_t i = 0; i < cameras_.size(); ++i) {
    const auto fit = calibration.views.find(cameras_[i]);
    const auto size = calibration.sizes.find(cameras_[i]);
    // Only the pattern shows that the wall's edges are the display's. A pen's targets may have been
    // marks on a plain wall.
    if (fit != calibration.views.end() && size != calibration.sizes.end() && fit->second.dense())
      outlines_[i].emplace(fit->second.view, size->second.first, size->second.second);
  }
}

void MovementMonitor::OnPicture(const Picture& picture) {
  std::optional<OutlineMonitor>& outline =
      outlines_.at(std::ranges::find(cameras_, picture.header.source) - cameras_.begin());
  if (!outline || picture.image.pixels == nullptr || picture.style.format != PixelFormat::kGrey)
    return;
  const bool had_moved = outline->shift_px().has_value();
  outline->OnPicture(picture.image, picture.header.capture_time);
  if (outline->shift_px().has_value() != had_moved) Report();
}

void MovementMonitor::OnExposure(const Stitcher& stitcher, int64_t frame) {
  if (cameras_.size() < 2) return;
  const auto sees = [&stitcher](size_t camera, Vec2 position) {
    return stitcher.Sees(camera, position);
  };
  if (overlaps_.OnExposure(stitcher.whole_lights(), frame, sees)) Report();
}

void MovementMonitor::Report() {
  suspects_.clear();
  warning_.clear();
  double shift_px = 0;
  for (size_t i = 0; i < cameras_.size(); ++i) {
    const auto& outline = outlines_[i];
    const std::optional<double> shift = outline ? outline->shift_px() : std::nullopt;
    if (shift) suspects_.push_back(cameras_[i]);
    shift_px = std::max(shift_px, shift.value_or(0));
  }
  if (!suspects_.empty()) {
    warning_ = fmt::format(
        "{} {} {} moved: the display's outline is {:.0f} pixels from where it was. Calibrate "
        "again.",
        suspects_.size() > 1 ? "cameras" : "camera", Listed(suspects_),
        suspects_.size() > 1 ? "have" : "has", shift_px);
  } else if (const std::optional<OverlapMonitor::CameraPair> pair = overlaps_.disagreeing()) {
    suspects_ = {cameras_[pair->first], cameras_[pair->second]};
    warning_ = fmt::format(
        "camera {} has moved: the two put one pen at two places where they overlap. Calibrate "
        "again.",
        Listed(suspects_, "or"));
  }
}

}  // namespace blinktrack
