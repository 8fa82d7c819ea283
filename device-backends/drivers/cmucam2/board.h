#pragma once

#include "device-backends/core/device.h"
#include "device-backends/drivers/cmucam2/link.h"

namespace blinktrack::cmucam2 {

// Keeps a camera in the modes that its settings ask for, and its stream going. It belongs to one
// thread.
class Board {
 public:
  explicit Board(SerialLine line) : link_(std::move(line)) {}

  Link& link() { return link_; }

  absl::Status Reset();
  // Stops the stream, and sends the commands whose modes are not in force already.
  absl::Status Configure(const Values& settings);
  // Does that, and starts the stream.
  absl::Status Resume(const Values& settings);
  // Differencing needs a reference, which is the present picture unless it has been given one.
  absl::Status EnsureReference();
  void NoteReference() { has_reference_ = true; }

  // Waits for data until `deadline` at most, and starts the stream again if it has stopped.
  absl::Status Tick(Time deadline);
  Condition condition() const;

 private:
  absl::Status Ensure(const Command& command);
  absl::Status Revive();
  bool MayBeSilent() const;

  Link link_;
  Values settings_;
  std::optional<Command> stream_;
  bool measured_ = false;  // The picture's size has been asked for.
  bool has_reference_ = false;
  bool at_prompt_ = false;
  int revivals_ = 0;  // Since the last packet.
};

}  // namespace blinktrack::cmucam2
