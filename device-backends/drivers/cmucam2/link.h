// Sends commands to a CMUcam2 one at a time, with retries, and reads its packets. Only the driver's
// thread may call it.
#pragma once

#include "device-backends/drivers/cmucam2/packet_reader.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::cmucam2 {

class Link {
 public:
  // Receives the number of bytes of the answer so far, and returns false to cancel.
  using ProgressCallback = std::function<bool(size_t bytes)>;

  explicit Link(SerialLine line) : line_(std::move(line)) { reader_.TrustModes(); }

  absl::Status SetBaud(int baud) { return line_.SetBaud(baud); }

  // Resets the camera, whatever mode it is in.
  absl::Status Reset();
  // Stops a stream or a sleep, and leaves the camera at its prompt with raw mode off.
  absl::Status Halt();
  // Makes the next Halt verify the prompt, which may have been a byte of a damaged packet.
  void MarkBusy() { busy_ = true; }
  void StopWithoutWaiting();

  // Returns the packets between the acknowledgement and the prompt. FailedPrecondition means that
  // the camera keeps refusing it.
  absl::StatusOr<std::vector<Packet>> Run(const Command& command,
                                          const ProgressCallback& on_progress = nullptr);
  // Starts a command whose output continues until Halt.
  absl::Status Begin(const Command& command);
  // Sends a command without waiting for a reply.
  absl::Status Write(const Command& command);

  // Reads the port at most once, and returns the next packet if it is complete.
  absl::StatusOr<std::optional<Packet>> Next(Duration wait);

  const Modes& modes() const { return modes_; }
  const std::string& banner() const { return banner_; }
  Duration listen_time() const { return line_.listen_time(); }
  // The listening time since any byte, and since valid data, last arrived.
  Duration since_last_byte() const { return listen_time() - last_byte_; }
  Duration since_valid_data() const { return listen_time() - last_valid_data_; }
  // The longest that a healthy camera takes over one packet.
  Duration timeout() const;

 private:
  enum class Outcome : uint8_t { kAccepted, kRefused, kUnanswered };

  absl::Status Transact(const Command& command,
                        const std::function<absl::StatusOr<Outcome>()>& await);
  absl::StatusOr<Outcome> AwaitAcknowledgement();
  absl::StatusOr<bool> AwaitPrompt(std::vector<Packet>& packets,
                                   const ProgressCallback& on_progress = nullptr);
  absl::StatusOr<std::string> SendAndDrain(ByteSpan bytes);
  absl::StatusOr<bool> ReachPrompt();
  absl::StatusOr<bool> TryReset(bool raw);
  absl::Status AlignRawInput();

  SerialLine line_;
  Modes modes_;
  PacketReader reader_;
  std::string banner_;
  bool busy_ = true;  // The camera may not be at its prompt.
  size_t bytes_since_command_ = 0;
  Duration last_byte_{};
  Duration last_valid_data_{};
};

}  // namespace blinktrack::cmucam2
