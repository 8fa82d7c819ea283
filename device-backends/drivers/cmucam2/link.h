#pragma once

#include "device-backends/drivers/cmucam2/packet_reader.h"
#include "device-backends/transport/serial_line.h"

namespace blinktrack::cmucam2 {

// The conversation with a camera, one command at a time. It belongs to one thread.
class Link {
 public:
  // Is told how many bytes of a long answer have come, and returns false to give up on it.
  using Watcher = std::function<bool(size_t bytes)>;

  explicit Link(SerialLine line) : line_(std::move(line)) { reader_.TrustModes(); }

  absl::Status SetBaud(int baud) { return line_.SetBaud(baud); }

  // Finds a camera in any state, and resets it.
  absl::Status Reset();
  // Stops a stream or a sleep, and leaves the camera at its prompt with raw mode off.
  absl::Status Halt();
  // The prompt may have been a byte of a damaged packet, so the next Halt makes sure.
  void Distrust() { busy_ = true; }
  // Stops a stream, and waits for no answer.
  void Abandon();

  // Returns the packets between the acknowledgement and the prompt. FailedPrecondition means that
  // the camera keeps refusing it.
  absl::StatusOr<std::vector<Packet>> Run(const Command& command, const Watcher& watcher = nullptr);
  // For a command whose answer goes on until Halt.
  absl::Status Begin(const Command& command);
  // Sends it, and waits for nothing.
  absl::Status Write(const Command& command);

  // The next packet, if one is whole after one wait.
  absl::StatusOr<std::optional<Packet>> Next(Duration wait);

  const Modes& modes() const { return modes_; }
  const std::string& banner() const { return banner_; }
  Duration listened() const { return line_.listened(); }
  // How long it has sent nothing at all, and nothing that could be read.
  Duration quiet() const { return listened() - last_byte_; }
  Duration senseless() const { return listened() - last_sense_; }
  // The longest that a healthy camera takes over one packet.
  Duration timeout() const;

 private:
  enum class Outcome : uint8_t { kAccepted, kRefused, kUnanswered };

  absl::Status Transact(const Command& command,
                        const std::function<absl::StatusOr<Outcome>()>& await);
  absl::StatusOr<Outcome> AwaitAcknowledgement();
  absl::StatusOr<bool> AwaitPrompt(std::vector<Packet>& packets, const Watcher& watcher = nullptr);
  absl::StatusOr<std::string> Provoke(ByteSpan bytes);
  absl::StatusOr<bool> ReachPrompt();
  absl::StatusOr<bool> TryReset(bool raw);
  absl::Status AlignRawInput();

  SerialLine line_;
  Modes modes_;
  PacketReader reader_;
  std::string banner_;
  bool busy_ = true;  // It may not be at its prompt.
  size_t bytes_since_command_ = 0;
  Duration last_byte_{};
  Duration last_sense_{};
};

}  // namespace blinktrack::cmucam2
