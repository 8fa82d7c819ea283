#include "clients/cli/input/pen_clicks.h"

#include <algorithm>
#include <cmath>

namespace blinktrack::cli {
namespace {

// A stroke follows on from one that ended this recently, and within this share of the wall's width.
constexpr double kSecondFlashS = 0.5;
constexpr double kSecondFlashReach = 0.04;
// Some programs look at the button once a frame, and would miss a shorter click.
constexpr double kDwellPressS = 0.05;

}  // namespace

double PenClicks::Apart(Place a, Place b) const {
  return std::hypot(a.x - b.x, (a.y - b.y) * options_.aspect);
}

std::vector<Contact> PenClicks::OnFrame(const v1::PointerFrame& frame) {
  const auto& received = frame.header().receive_time();
  const double now_s = static_cast<double>(received.seconds()) + received.nanos() * 1e-9;
  const auto stroke_of = [](const Stroke& each) { return each.contact.stroke; };
  std::erase_if(ended_, [&](const Ended& each) { return now_s - each.at_s > kSecondFlashS; });
  std::erase_if(strokes_, [&](const Stroke& each) {
    if (std::ranges::count(frame.pointers(), stroke_of(each), &v1::Pointer::stroke) > 0)
      return false;
    ended_.push_back({each.contact, now_s});
    return true;
  });
  for (const v1::Pointer& pointer : frame.pointers()) {
    // A pen that has gone off is predicted for a while, and would overshoot.
    if (!pointer.observed()) continue;
    auto stroke = std::ranges::find(strokes_, pointer.stroke(), stroke_of);
    if (stroke == strokes_.end()) stroke = strokes_.insert(stroke, Begin(pointer, now_s));
    const Place place = {pointer.x(), pointer.y()};
    if (options_.click == Click::kDwell) {
      Dwell(*stroke, place, now_s);
      continue;
    }
    stroke->held_still &= Apart(place, stroke->rest) <= options_.steady;
    if (!stroke->held_still) stroke->contact.place = place;
  }
  std::vector<Contact> contacts;
  for (Stroke& stroke : strokes_) {
    if (stroke.clicked_at_s && now_s - *stroke.clicked_at_s > kDwellPressS)
      stroke.contact.pressed = false;
    contacts.push_back(stroke.contact);
  }
  return contacts;
}

PenClicks::Stroke PenClicks::Begin(const v1::Pointer& pointer, double now_s) {
  const Place place = {pointer.x(), pointer.y()};
  Stroke stroke = {.contact = {pointer.stroke(), place}, .rest = place, .rest_since_s = now_s};
  if (options_.click == Click::kDwell) return stroke;
  // A click lands where the pen was aimed, and a double click lands twice on one place. Pens that
  // do not blink get a new ID with each stroke, so IDs are not compared.
  const double reach = options_.click == Click::kFlash ? kSecondFlashReach : 2 * options_.steady;
  const auto earlier = std::ranges::find_if(
      ended_, [&](const Ended& each) { return Apart(each.contact.place, place) <= reach; });
  stroke.contact.pressed = options_.click == Click::kLit || earlier != ended_.end();
  stroke.held_still = stroke.contact.pressed;
  if (earlier == ended_.end()) return stroke;
  stroke.contact.place = earlier->contact.place;
  ended_.erase(earlier);
  return stroke;
}

// The click is at the mean of where the pen stayed. It must leave before it can click again.
void PenClicks::Dwell(Stroke& stroke, Place place, double now_s) const {
  if (stroke.contact.pressed) return;
  if (Apart(place, stroke.rest) > options_.steady)
    stroke = {.contact = stroke.contact, .rest_since_s = now_s};
  if (stroke.clicked_at_s) return;
  const double weight = 1.0 / ++stroke.rest_count;
  stroke.rest = {std::lerp(stroke.rest.x, place.x, weight),
                 std::lerp(stroke.rest.y, place.y, weight)};
  stroke.contact.pressed = now_s - stroke.rest_since_s >= options_.dwell_s;
  stroke.contact.place = stroke.contact.pressed ? stroke.rest : place;
  if (stroke.contact.pressed) stroke.clicked_at_s = now_s;
}

void PenMouse::SetContacts(std::span<const Contact> on_desktop) {
  // The button comes up before the pointer moves to another pen.
  if (owner_ && (on_desktop.empty() || on_desktop.front().stroke != owner_)) mouse_.SetButtons(0);
  owner_.reset();
  if (on_desktop.empty()) return;
  owner_ = on_desktop.front().stroke;
  mouse_.MoveTo(on_desktop.front().place);
  mouse_.SetButtons(on_desktop.front().pressed ? 1 : 0);
}

}  // namespace blinktrack::cli
