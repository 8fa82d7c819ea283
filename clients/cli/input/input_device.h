// The mouse and the touch screen that `blinktrack input` makes. Destroying one releases all that it
// holds down. The functions that make them throw std::runtime_error, with the remedy.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace blinktrack::cli {

// From 0 to 1 across and down.
struct Place {
  double x = 0;
  double y = 0;
};

// A pen on the wall, and whether it counts as pressed.
struct Contact {
  uint64_t stroke = 0;
  Place place;
  bool pressed = false;
};

class Mouse {
 public:
  static constexpr int kButtons = 3;  // Left, right and middle, from the lowest bit.

  virtual ~Mouse() = default;
  // An absolute mouse takes only the first, and a relative one only the second.
  virtual void MoveTo(Place on_desktop) = 0;
  virtual void MoveBy(int right, int down) = 0;
  virtual void SetButtons(uint32_t held) = 0;
};

class TouchScreen {
 public:
  virtual ~TouchScreen() = default;
  // Every contact that is not among these, or is not pressed, ends.
  virtual void SetContacts(std::span<const Contact> on_desktop) = 0;
};

bool CanUseUinput();
std::unique_ptr<Mouse> MakeUinputMouse(bool relative);
std::unique_ptr<TouchScreen> MakeUinputTouchScreen();
std::unique_ptr<Mouse> MakeXtestMouse();

}  // namespace blinktrack::cli
