#include "clients/cli/views.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace blinktrack::cli {
namespace {

constexpr double kTrailS = 1.2;
// A blinking pen is in few frames, so each blob stays on the screen for this long.
constexpr double kAfterglowS = 0.15;
constexpr size_t kMostRemembered = 512;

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
           (now - trail.front().seconds > kTrailS || trail.size() > kMostRemembered)) {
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
  while (SecondsOf(frame.header()) - SecondsOf(recent_.front().header()) > kAfterglowS ||
         recent_.size() > kMostRemembered) {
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

}  // namespace blinktrack::cli
