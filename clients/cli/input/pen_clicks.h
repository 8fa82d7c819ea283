// Decides when a pen, which has no button, counts as pressed. It owns no clock or device.
#pragma once

#include <optional>
#include <vector>

#include "blinktrack/v1/samples.pb.h"
#include "clients/cli/input/input_device.h"

namespace blinktrack::cli {

enum class Click : uint8_t { kLit, kDwell, kFlash };

struct ClickOptions {
  Click click = Click::kLit;
  double dwell_s = 0.8;
  // A pen that stays within this share of the wall's width is held still.
  double steady = 0.01;
  double aspect = 9.0 / 16;  // The wall's height over its width.
};

class PenClicks {
 public:
  explicit PenClicks(ClickOptions options) : options_(options) {}

  // Returns the pens that are on, from the one that came on first.
  std::vector<Contact> OnFrame(const v1::PointerFrame& frame);
  // Forgets every pen, as after a lost connection.
  void Reset() { *this = PenClicks(options_); }

 private:
  struct Stroke {
    Contact contact;
    bool held_still = false;  // It is reported at `contact.place` until it leaves there.
    // For dwelling: where and since when it has stayed, and when that gave a click.
    Place rest;
    int rest_count = 0;
    double rest_since_s = 0;
    std::optional<double> clicked_at_s;
  };
  struct Ended {
    Contact contact;
    double at_s = 0;
  };

  double Apart(Place a, Place b) const;
  Stroke Begin(const v1::Pointer& pointer, double now_s);
  void Dwell(Stroke& stroke, Place place, double now_s) const;

  ClickOptions options_;
  std::vector<Stroke> strokes_;
  std::vector<Ended> ended_;
};

// Gives the mouse to the first pen until its stroke ends.
class PenMouse {
 public:
  explicit PenMouse(Mouse& mouse) : mouse_(mouse) {}
  void SetContacts(std::span<const Contact> on_desktop);

 private:
  Mouse& mouse_;
  std::optional<uint64_t> owner_;
};

}  // namespace blinktrack::cli
