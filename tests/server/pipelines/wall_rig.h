#pragma once

#include <functional>
#include <numbers>
#include <optional>
#include <vector>

#include "server/pipelines/wall.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

// A wall pipeline before a 355 by 290 camera at 120 Hz.
class WallRig {
 public:
  // Where a light is in a frame, in pixels, or nothing while it is off.
  using Path = std::function<std::optional<Vec2>(int64_t frame)>;

  explicit WallRig(const Schedule& schedule)
      : codes_(schedule.codes()), pens(codes_.size()), wall("wall", schedule, log) {}

  static Time CaptureOf(int64_t frame) { return At(50 + static_cast<double>(frame) / 120); }

  void Play(int64_t from, int64_t to, int step = 1) {
    for (int64_t frame = from; frame < to; frame += step) {
      std::vector<Blob> blobs;
      for (size_t pen = 0; pen < pens.size(); ++pen) {
        if (codes_[pen][frame % 256 % codes_[pen].size()] == '1') Draw(pens[pen], frame, 10, blobs);
      }
      for (const Path& glare : glares) Draw(glare, frame, 30, blobs);
      wall.Advance(CaptureOf(frame) + 9ms);
      wall.OnBlobs({.header = {"camera", 0, CaptureOf(frame), CaptureOf(frame) + 9ms},
                    .blobs = blobs,
                    .width = 355,
                    .height = 290,
                    .exposure = frame,
                    .steady_s = static_cast<double>(frame) / 120});
    }
  }

  // Each frame in which the pen with this ID was reported.
  std::vector<std::pair<int64_t, Pointer>> Reports(int id) const {
    std::vector<std::pair<int64_t, Pointer>> reports;
    for (const PointerFrame& frame : log.pointers) {
      for (const Pointer& pointer : frame.pointers) {
        if (pointer.id == id) reports.emplace_back(frame.frame, pointer);
      }
    }
    return reports;
  }

 private:
  // Dots that touch become one.
  static void Draw(const Path& path, int64_t frame, double area, std::vector<Blob>& blobs) {
    const std::optional<Vec2> place = path ? path(frame) : std::nullopt;
    if (!place) return;
    for (Blob& blob : blobs) {
      const double reach =
          std::sqrt(area / std::numbers::pi) + std::sqrt(blob.area / std::numbers::pi);
      if (std::hypot(blob.x - place->x, blob.y - place->y) > reach) continue;
      const double share = area / (area + blob.area);
      blob = {std::lerp(blob.x, place->x, share), std::lerp(blob.y, place->y, share),
              blob.area + area / 2};
      return;
    }
    blobs.push_back({place->x, place->y, area});
  }

  std::vector<std::string> codes_;

 public:
  std::vector<Path> pens;
  std::vector<Path> glares;  // These do not blink a code.
  SampleLog log;
  WallPipeline wall;
};

}  // namespace blinktrack::test
