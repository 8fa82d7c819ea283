// A wall pipeline fed by a row of simulated 355 by 290 cameras at 120 Hz. Positions are in the
// first camera's pixels, and each further camera looks 300 pixels to the right of the last.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <set>

#include "server/pipelines/wall/wall_pipeline.h"
#include "tests/server/pipelines/sample_log.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

class WallRig {
 public:
  // Where a light is in a frame, or nothing while it is off.
  using Path = std::function<std::optional<Vec2>(int64_t frame)>;

  struct Camera {
    int64_t count_offset = 0;
    Duration lateness{};
    int stride = 1;  // At 2 it runs at 60 Hz, and its count falls behind.
    int64_t unexposed = 0;
    Vec2 miscalibration;
    std::function<bool(int64_t frame)> sends = [](int64_t) { return true; };
  };

  explicit WallRig(const Schedule& schedule, size_t count = 1)
      : codes_(schedule.codes()),
        cameras(count),
        pens(codes_.size()),
        wall("wall", schedule, NamesOf(count), log) {
    Calibration calibration;
    for (size_t camera = 0; count > 1 && camera < count; ++camera) {
      const double left = 300.0 * static_cast<double>(camera);
      calibration.views[std::to_string(camera)].view = {
          .from_wall = {width(), 0, -left, 0, 290, 0, 0, 0, 1},
          .to_wall = {1 / width(), 0, left / width(), 0, 1.0 / 290, 0, 0, 0, 1}};
    }
    wall.Calibrate(calibration);
  }

  static Time CaptureOf(int64_t frame) { return At(50 + static_cast<double>(frame) / 120); }
  double width() const { return 55 + 300.0 * static_cast<double>(cameras.size()); }

  void Play(int64_t from, int64_t to, int step = 1) {
    for (int64_t frame = from; frame < to; frame += step) {
      std::vector<Blob> lights;
      for (size_t pen = 0; pen < pens.size(); ++pen) {
        if (codes_[pen][(frame - cameras[0].unexposed) % 256 % codes_[pen].size()] == '1')
          Draw(pens[pen], frame, 10, lights);
      }
      for (const Path& glare : glares) Draw(glare, frame, 30, lights);
      for (size_t camera = 0; camera < cameras.size(); ++camera) {
        if (frame % cameras[camera].stride != 0)
          ++cameras[camera].unexposed;
        else if (cameras[camera].sends(frame))
          Send(camera, frame, lights);
      }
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

  std::set<uint64_t> StrokesOf(int id) const {
    std::set<uint64_t> strokes;
    for (const auto& [frame, pointer] : Reports(id)) strokes.insert(pointer.stroke);
    return strokes;
  }

  // How far a report is from its own pen, in pixels.
  double ErrorPx(int64_t frame, const Pointer& pointer) const {
    const std::optional<Vec2> truth = pens.at(pointer.id - 1)(frame);
    return truth ? std::hypot(pointer.x * width() - truth->x, pointer.y * 290 - truth->y)
                 : HUGE_VAL;
  }

  double WorstObservedErrorPx(int id) const {
    double worst = 0;
    for (const auto& [frame, pointer] : Reports(id)) {
      if (pointer.observed) worst = std::max(worst, ErrorPx(frame, pointer));
    }
    return worst;
  }

 private:
  static std::vector<std::string> NamesOf(size_t count) {
    std::vector<std::string> names(count);
    for (size_t camera = 0; camera < count; ++camera) names[camera] = std::to_string(camera);
    return names;
  }

  static double RadiusOf(double area) { return std::sqrt(area / std::numbers::pi); }

  // Dots that touch become one.
  static void Draw(const Path& path, int64_t frame, double area, std::vector<Blob>& blobs) {
    const std::optional<Vec2> place = path ? path(frame) : std::nullopt;
    if (!place) return;
    for (Blob& blob : blobs) {
      if (std::hypot(blob.x - place->x, blob.y - place->y) > RadiusOf(area) + RadiusOf(blob.area))
        continue;
      const double share = area / (area + blob.area);
      blob = {std::lerp(blob.x, place->x, share), std::lerp(blob.y, place->y, share),
              blob.area + area / 2};
      return;
    }
    blobs.push_back({place->x, place->y, area});
  }

  // A dot that the picture's edge cuts off is reported at the centre of its visible part.
  void Send(size_t index, int64_t frame, const std::vector<Blob>& lights) {
    const Camera& camera = cameras[index];
    std::vector<Blob> blobs;
    for (const Blob& light : lights) {
      const double x = light.x - 300.0 * static_cast<double>(index) + camera.miscalibration.x;
      const double radius = RadiusOf(light.area);
      const double left = std::max(-0.5, x - radius);
      const double right = std::min(354.5, x + radius);
      if (right > left) {
        blobs.push_back({(left + right) / 2, light.y + camera.miscalibration.y,
                         light.area * (right - left) / (2 * radius)});
      }
    }
    const Time arrival = CaptureOf(frame) + 9ms + camera.lateness;
    wall.OnInput(index, BlobFrame{.header = {"camera", 0, CaptureOf(frame), arrival},
                                  .blobs = blobs,
                                  .width = 355,
                                  .height = 290,
                                  .exposure = frame + camera.count_offset - camera.unexposed,
                                  .period = Seconds(camera.stride / 120.0)});
  }

  std::vector<std::string> codes_;

 public:
  std::vector<Camera> cameras;
  std::vector<Path> pens;
  std::vector<Path> glares;  // Lights that do not blink a code.
  SampleLog log;
  WallPipeline wall;
};

using Path = WallRig::Path;

inline Path Straight(Vec2 start, Vec2 per_frame = {}) {
  return [=](int64_t frame) { return start + per_frame * static_cast<double>(frame); };
}

inline Path Circling(int pen) {
  return [=](int64_t frame) {
    const double angle = static_cast<double>(frame) * (0.02 + 0.004 * pen) + pen;
    return Vec2{177 + (60 + 15 * pen) * std::cos(angle), 145 + (120 - 12 * pen) * std::sin(angle)};
  };
}

inline Path During(int64_t from, int64_t to, const Path& path) {
  return [=](int64_t frame) { return frame >= from && frame < to ? path(frame) : std::nullopt; };
}

}  // namespace blinktrack::test
