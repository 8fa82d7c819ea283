// The blink schedule: which pens are lit in which exposure. Pens count from 0 here, and from 1 in
// the API.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "device-backends/base/clock.h"
#include "device-backends/base/status.h"
#include "device-backends/core/laser_colour.h"

namespace blinktrack {

// A set of pens, with bit 0 for the pen whose ID is 1.
using PenSet = uint64_t;
inline constexpr int kMaxPens = 64;

constexpr bool Contains(PenSet pens, int pen) { return (pens >> pen & 1) != 0; }

// By default, a stroke ends once its dot has been missing for this long. The first spans two missed
// turns in ten slots at 120 Hz. The second spans two missed frames at 30 Hz, yet separates quick
// taps.
inline constexpr Duration kBlinkingStrokeGap = std::chrono::milliseconds(255);
inline constexpr Duration kSteadyStrokeGap = std::chrono::milliseconds(90);

class Schedule {
 public:
  // The slot starts again whenever an 8-bit counter would, as in a controller that keeps one.
  static constexpr int kCycle = 256;
  // These bound the number of hypotheses that each track carries.
  static constexpr size_t kMaxFreeRunningPens = 16;
  static constexpr size_t kMaxFreeRunningSlots = 32;

  // Character i of a code is '1' if its pen is lit in slot i.
  static absl::StatusOr<Schedule> FromCodes(std::vector<std::string> codes, int phase);
  // The pen with ID k is lit only in slot k modulo `slots`.
  static absl::StatusOr<Schedule> RoundRobin(int pens, int slots, int phase);

  // Eight slots. Up to eight pens are each dark in one, and up to 28 in two.
  static absl::StatusOr<Schedule> Coded(int pens, int phase);
  // For pointers that do not blink, and so have no fixed IDs.
  static Schedule Steady(int pens) { return {std::vector<std::string>(pens, "1"), 0}; }
  // For pointers that do not blink, and are identified by their colours.
  static absl::StatusOr<Schedule> ByColour(const std::vector<std::string>& names);

  // For pens that each repeat a code on their own clock, one character in each `slot`.
  static absl::StatusOr<Schedule> FreeRunning(std::vector<std::string> codes, Seconds slot);
  // The same, with the first `pens` of the built-in codes.
  static absl::StatusOr<Schedule> BuiltInFreeRunning(int pens, Seconds slot);

  bool steady() const { return codes_[0] == "1"; }
  bool free_running() const { return slot_ > Seconds::zero(); }
  // Whether the pens blink in step with the cameras' exposures.
  bool synchronised() const { return !steady() && !free_running(); }
  // Zero unless the pens run free.
  Seconds slot() const { return slot_; }
  // The built-in codes of pens that are not this wall's, and so must get no ID.
  const std::vector<std::string>& foreign_codes() const { return foreign_codes_; }
  // How long a dot may be missing within a stroke, unless the wall says otherwise.
  Duration DefaultStrokeGap() const;
  const std::vector<std::string>& codes() const { return codes_; }
  // By pen, or empty unless pens are identified by colour.
  const std::vector<LaserColour>& colours() const { return colours_; }
  int pens() const { return static_cast<int>(codes_.size()); }
  int phase() const { return phase_; }
  int slots() const { return static_cast<int>(lit_.size()); }
  void set_phase(int phase) { phase_ = phase; }

  PenSet LitIn(int64_t frame) const {
    return lit_[static_cast<uint8_t>(frame + phase_) % lit_.size()];
  }

  // The pens that are dark in `frame` and in every `step`th frame after it.
  std::vector<int> NeverSeen(int64_t frame, int64_t step) const;

 private:
  Schedule(std::vector<std::string> codes, int phase);

  std::vector<std::string> codes_;
  std::vector<LaserColour> colours_;
  std::vector<std::string> foreign_codes_;
  Seconds slot_{};
  int phase_;
  std::vector<PenSet> lit_;  // By slot.
};

}  // namespace blinktrack
