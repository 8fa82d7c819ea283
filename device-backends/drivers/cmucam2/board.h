// Keeps a CMUcam2 in the modes that its settings ask for, and restarts its stream if that stops.
// Only the driver's thread may call it.
#pragma once

#include "device-backends/core/device.h"
#include "device-backends/drivers/cmucam2/link.h"

namespace blinktrack::cmucam2 {

class Board {
 public:
  explicit Board(SerialLine line) : link_(std::move(line)) {}

  Link& link() { return link_; }

  absl::Status Reset();
  // Stops the stream, and sends the commands whose modes are not in force already.
  absl::Status Configure(const Values& settings);
  // Calls Configure, and starts the stream.
  absl::Status Resume(const Values& settings);
  // Loads the present picture as the reference for differencing, unless one is already loaded.
  absl::Status EnsureReference();
  void NoteReference() { has_reference_ = true; }

  // Waits for data until `deadline` at most, and starts the stream again if it has stopped.
  absl::Status Tick(Time deadline);
  Condition condition() const;

 private:
  absl::Status Ensure(const Command& command);
  absl::Status Recover();
  bool MayBeSilent() const;

  Link link_;
  Values settings_;
  std::optional<Command> stream_;
  bool size_known_ = false;  // GW has reported the picture's size.
  bool has_reference_ = false;
  bool at_prompt_ = false;
  int recoveries_ = 0;  // Since the last packet.
};

}  // namespace blinktrack::cmucam2
