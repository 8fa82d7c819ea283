#include "clients/cli/views.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace blinktrack::cli {
namespace {

constexpr double kTrailS = 1.2;
// A blinking pen is in few frames, so each blob stays on the screen for this long.
constexpr double kBlobPersistenceS = 0.15;
constexpr size_t kMaxRemembered = 512;
constexpr double kLedMargin = 1.6;
constexpr double kNarrowestViewPx = 100;

double SecondsOf(const v1::Header& header) {
  return static_cast<double>(header.receive_time().seconds()) +
         header.receive_time().nanos() * 1e-9;
}

// As large as fits above a line of text.
Canvas CanvasFor(Screen::Size size) { return {size.columns - 2, size.rows - 3}; }

}  // namespace

void WallView::Add(const v1::PointerFrame& frame) {
  latest_ = frame;
  const double now = SecondsOf(frame.header());
  for (const v1::Pointer& pointer : frame.pointers()) {
    if (pointer.observed()) trails_[pointer.id()].push_back({pointer, now});
  }
  for (auto& [id, trail] : trails_) {
    while (!trail.empty() &&
           (now - trail.front().seconds > kTrailS || trail.size() > kMaxRemembered)) {
      trail.pop_front();
    }
  }
}

std::vector<std::string> WallView::Draw(Screen::Size size, bool coloured) const {
  Canvas canvas = CanvasFor(size);
  std::string legend;
  for (const v1::Pointer& pointer : latest_.pointers()) {
    const int id = static_cast<int>(pointer.id());
    const v1::Pointer* head = &pointer;
    if (const auto trail = trails_.find(pointer.id()); trail != trails_.end()) {
      for (const TrailPoint& point : std::views::reverse(trail->second)) {
        if (point.pointer.stroke() != pointer.stroke()) break;
        canvas.Line(head->x(), head->y(), point.pointer.x(), point.pointer.y(), id);
        head = &point.pointer;
      }
    }
    canvas.Label(pointer.x(), pointer.y(), std::to_string(id), id);
    legend += fmt::format(" {} {:.2f},{:.2f} ", Coloured(std::to_string(id), id, coloured),
                          pointer.x(), pointer.y());
  }
  std::vector<std::string> lines = canvas.Lines(coloured);
  lines.push_back(legend.empty() ? " No pen is on." : legend);
  return lines;
}

void BlobView::Add(const v1::BlobFrame& frame) {
  recent_.push_back(frame);
  while (SecondsOf(frame.header()) - SecondsOf(recent_.front().header()) > kBlobPersistenceS ||
         recent_.size() > kMaxRemembered) {
    recent_.pop_front();
  }
}

std::vector<std::string> BlobView::Draw(Screen::Size size, bool coloured) const {
  Canvas canvas = CanvasFor(size);
  std::string legend;
  for (const v1::BlobFrame& frame : recent_) {
    for (const v1::Blob& blob : frame.blobs()) {
      canvas.Label(blob.x() / frame.width(), blob.y() / frame.height(), "o", 0);
    }
    legend = fmt::format(" {} x {} pixels, {} in the latest frame", frame.width(), frame.height(),
                         frame.blobs_size());
  }
  std::vector<std::string> lines = canvas.Lines(coloured);
  lines.push_back(legend);
  return lines;
}

std::vector<std::string> LedView::Draw(Screen::Size size, bool coloured) const {
  // A head fills little of the picture, so the view closes in on the named LEDs.
  double left = latest_.width();
  double top = latest_.height();
  double right = 0;
  double bottom = 0;
  const auto named = std::ranges::count_if(latest_.leds(), &v1::Led::has_id);
  for (const v1::Led& led : latest_.leds() | std::views::filter(&v1::Led::has_id)) {
    left = std::min(left, led.x());
    right = std::max(right, led.x());
    top = std::min(top, led.y());
    bottom = std::max(bottom, led.y());
  }
  const double width =
      std::max(std::abs(right - left) * (named > 0 ? kLedMargin : 1), kNarrowestViewPx);
  const double height = width * latest_.height() / latest_.width();

  Canvas canvas = CanvasFor(size);
  for (const v1::Led& led : latest_.leds()) {
    const double x = 0.5 + (led.x() - (left + right) / 2) / width;
    const double y = 0.5 + (led.y() - (top + bottom) / 2) / height;
    if (x < 0 || x > 1 || y < 0 || y > 1) continue;
    canvas.Label(x, y, led.has_id() ? std::to_string(led.id()) : "o", led.has_id() ? 2 : 0);
  }
  std::vector<std::string> lines = canvas.Lines(coloured);
  lines.push_back(
      fmt::format(" {} of {} lights named. The view is {:.0f} pixels wide, around {:.0f}, {:.0f}.",
                  named, latest_.leds_size(), width, (left + right) / 2, (top + bottom) / 2));
  return lines;
}

}  // namespace blinktrack::cli
