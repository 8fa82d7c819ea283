// Executes the emulated CMUcam2's commands. Holds its modes, frame buffer, reference and servos.
#pragma once

#include "device-backends/drivers/cmucam2/emulator/vision.h"

namespace blinktrack::cmucam2 {

class Processor {
 public:
  struct Output {
    Bytes prefix;
    Bytes packet;
    bool no_target = false;  // Tracking or differencing found nothing.
  };

  Processor(Scenery scenery, bool mark_after_row)
      : scenery_(std::move(scenery)), mark_after_row_(mark_after_row) {}

  // Whether the command exists, and its arguments are within bounds.
  bool Accepts(const Command& command) const;
  // Returns what follows the acknowledgement.
  Bytes Execute(const Command& command, Time now);
  // Processes one frame for an image command that Execute has started.
  Output Process(const Command& command, Time now);

  void PressButton() { button_pressed_ = true; }
  const Modes& modes() const { return modes_; }

 private:
  Picture Capture(const Window& window, Time now) const;
  void TakeColourFromWindow(const Window& window, Time now);
  Output TrackColour(const Picture& picture);
  Output Difference(const Picture& picture, int threshold);
  std::vector<int> Answer(const Command& query);

  Scenery scenery_;
  bool mark_after_row_;
  Modes modes_;
  Time frozen_at_;
  Bytes reference_ = Bytes(size_t{kGridCells} * kGridCells);  // 0 masks a cell.
  bool masks_next_ = false;
  std::array<int, 5> servos_ = {128, 128, 128, 128, 128};
  bool button_pressed_ = false;
};

bool IsImageCommand(const std::string& name);

inline constexpr std::string_view kEmulatedBanner = "CMUcam2 v1.01 c6\r";

}  // namespace blinktrack::cmucam2
