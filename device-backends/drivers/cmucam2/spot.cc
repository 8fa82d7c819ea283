#include "device-backends/drivers/cmucam2/spot.h"

#include <algorithm>

namespace blinktrack::cmucam2 {
namespace {

using enum TrackPacket::Field;

bool HasBox(const TrackPacket& packet) {
  return packet.fields[kLeft] && packet.fields[kTop] && packet.fields[kRight] &&
         packet.fields[kBottom];
}

bool HasTarget(const TrackPacket& packet, const Modes& modes) {
  if (modes.is_cmucam3() && packet.fields[kPixels]) return packet.fields[kPixels] != 0;
  // A CMUcam2's coordinates start at 1. Its pixel count cannot tell, since 1 to 3 round to 0.
  if (!modes.is_cmucam3() && (packet.fields[kRight] == 0 || packet.fields[kBottom] == 0))
    return false;
  return std::ranges::any_of(std::array{kX, kY, kRight, kBottom},
                             [&](TrackPacket::Field field) { return packet.fields.at(field) > 0; });
}

// Maps a packet's coordinates to pixels. When differencing, they are cells of a grid on the window.
struct Axis {
  double scale;
  double offset;

  double Centre(int value) const { return offset + value * scale; }
  double Edge(int value, int side) const { return Centre(value) + side * (scale - 1) / 2; }
};

Axis AxisOf(const Modes& modes, size_t axis, int first, int size) {
  // A CMUcam3's picture keeps its size when it is downsampled.
  const int step = modes.is_cmucam3() ? std::max(1, modes.ArgumentsOf("DS")[axis]) : 1;
  if (!modes.differencing()) return {1.0 * step, -1.0 * modes.OriginOf(axis)};
  const double scale = 1.0 * size / (modes.Of("HD") == 0 ? kGridCells : 2 * kGridCells);
  return {scale, first - 0.5 - scale / 2};
}

}  // namespace

bool HasPosition(const TrackPacket& packet) {
  return (packet.fields[kX] && packet.fields[kY]) || HasBox(packet);
}

std::optional<SpotFrame::Spot> SpotOf(const TrackPacket& packet, const Modes& modes) {
  const auto field = [&](TrackPacket::Field which) { return packet.fields.at(which).value_or(0); };
  if (!HasPosition(packet) || !HasTarget(packet, modes)) return std::nullopt;

  const Window window = modes.window();
  const Axis x = AxisOf(modes, 0, window.left, window.width());
  const Axis y = AxisOf(modes, 1, window.top, window.height());
  SpotFrame::Spot spot = {.x = x.Centre(field(kX)), .y = y.Centre(field(kY))};
  if (packet.fields[kConfidence]) spot.confidence = field(kConfidence) / 255.0;

  // The pixel count is divided by 8, rounded and capped. The confidence is the box's fill ratio.
  // A CMUcam3 does not divide the count, and gives the ratio in thousandths.
  double count = (modes.is_cmucam3() ? 1 : 8) * field(kPixels);
  if (HasBox(packet)) {
    const Rectangle box = {x.Edge(field(kLeft), -1), y.Edge(field(kTop), -1),
                           x.Edge(field(kRight), 1), y.Edge(field(kBottom), 1)};
    spot.box = box;
    if (!packet.fields[kX] || !packet.fields[kY]) {
      spot.x = (box.left + box.right) / 2;
      spot.y = (box.top + box.bottom) / 2;
    }
    const double filled = (std::abs(field(kRight) - field(kLeft)) + 1) *
                          (std::abs(field(kBottom) - field(kTop)) + 1) * field(kConfidence) /
                          (modes.is_cmucam3() ? 1000.0 : 256.0);
    if (field(kPixels) == 0 || (modes.differencing() && filled > 0)) count = filled;
    if (field(kPixels) == 255) count = std::max(count, filled);
  }
  spot.area = std::max(1.0, packet.count ? *packet.count : count) * x.scale * y.scale;
  return spot;
}

}  // namespace blinktrack::cmucam2
