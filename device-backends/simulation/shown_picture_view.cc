#include "device-backends/simulation/shown_picture_view.h"

#include <utility>

namespace blinktrack::scene {
namespace {

constexpr int kSamples = 3;  // Each way, within one of the camera's pixels.

int LevelAt(const ShownPicture& picture, double x, double y) {
  if (!(x >= 0 && x < 1 && y >= 0 && y < 1)) return 0;
  return picture.levels[static_cast<size_t>(y * picture.height) * picture.width +
                        static_cast<size_t>(x * picture.width)];
}

}  // namespace

ByteSpan ShownPictureView::Take(int width, int height) {
  const std::shared_ptr<const ShownPicture> picture = commands_->picture();
  const size_t size = static_cast<size_t>(width) * height;
  const bool same = std::exchange(drawn_, picture) == picture;
  if (!picture) return {};
  if (same && width == width_ && size == levels_.size()) return levels_;
  width_ = width;
  levels_.resize(size);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      // A mounting is turned so little that a pixel covers an upright box of the wall.
      const WallPoint first = mounting_.OnWall({(x - 0.5) / width, (y - 0.5) / height});
      const WallPoint last = mounting_.OnWall({(x + 0.5) / width, (y + 0.5) / height});
      int sum = 0;
      for (int down = 0; down < kSamples; ++down) {
        for (int across = 0; across < kSamples; ++across)
          sum += LevelAt(*picture, first.x + (last.x - first.x) * (across + 0.5) / kSamples,
                         first.y + (last.y - first.y) * (down + 0.5) / kSamples);
      }
      levels_[static_cast<size_t>(y) * width + x] = sum / (kSamples * kSamples);
    }
  }
  return levels_;
}

}  // namespace blinktrack::scene
