#include "device-backends/simulation/emulated_serial.h"

#include <algorithm>

namespace blinktrack {
namespace {

// Bytes are handed over in pieces of about this long, as a USB adapter does.
constexpr Seconds kPieceTime{0.008};
constexpr uint8_t kLineNoise = 0xf8;

class EmulatedSerialConnection : public SerialConnection {
 public:
  explicit EmulatedSerialConnection(std::shared_ptr<SerialPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {
    peripheral_->Send(Now());
  }

  absl::Status SetBaud(int baud) override {
    baud_matches_ = baud == peripheral_->baud();
    return absl::OkStatus();
  }

  absl::Status Write(ByteSpan bytes) override {
    peripheral_->Receive(baud_matches_ ? bytes : Bytes(bytes.size(), kLineNoise), Now());
    return absl::OkStatus();
  }

  absl::StatusOr<ByteSpan> Read(Time deadline) override {
    do {
      SleepUntil(std::min(deadline, peripheral_->NextSend()));
      last_read_ = peripheral_->Send(Now());
    } while (last_read_.empty() && Now() < deadline);
    if (!baud_matches_) std::ranges::fill(last_read_, kLineNoise);
    return last_read_;
  }

 private:
  std::shared_ptr<SerialPeripheral> peripheral_;
  bool baud_matches_ = false;
  Bytes last_read_;
};

}  // namespace

void Transmitter::Queue(ByteSpan bytes, Time time, Seconds byte_time) {
  idle_at_ = std::max(idle_at_, time);
  const size_t max_bytes = 1 + static_cast<size_t>(kPieceTime / byte_time);
  while (!bytes.empty()) {
    const ByteSpan piece = bytes.first(std::min(max_bytes, bytes.size()));
    idle_at_ += FromSeconds(ToSeconds(byte_time * piece.size()));
    pieces_.push_back({idle_at_, Bytes(piece.begin(), piece.end())});
    bytes = bytes.subspan(piece.size());
  }
}

void Transmitter::CutShort(Time now) {
  while (!pieces_.empty() && pieces_.back().due > now) pieces_.pop_back();
  idle_at_ = now;
}

Bytes Transmitter::Take(Time now) {
  Bytes bytes;
  for (; next_due() <= now; pieces_.pop_front()) {
    bytes.insert(bytes.end(), pieces_.front().bytes.begin(), pieces_.front().bytes.end());
  }
  return bytes;
}

SerialOpener EmulatedSerial(std::shared_ptr<SerialPeripheral> peripheral) {
  return [peripheral = std::move(peripheral)] {
    return std::make_unique<EmulatedSerialConnection>(peripheral);
  };
}

}  // namespace blinktrack
