// Emulates a CMUcam2's serial protocol and timing, with the quirks reported of real boards.
#pragma once

#include "device-backends/drivers/cmucam2/emulator/processor.h"
#include "device-backends/simulation/emulated_serial.h"

namespace blinktrack::cmucam2 {

class Emulator : public SerialPeripheral {
 public:
  struct Unit {
    int baud = 115200;
    int refuses_every = 0;           // One good command in this many gets NCK, unless it is 0.
    bool acknowledges_stop = false;  // Sends ACK when a stream stops, as in the manual.
    bool mark_after_row = true;      // The manual puts a frame's row mark before the row.
  };

  Emulator(Scenery scenery, Unit unit) : scenery_(std::move(scenery)), unit_(unit) {}

  int baud() const override { return unit_.baud; }
  void Receive(ByteSpan bytes, Time now) override;
  Time NextSend() const override {
    return std::min(transmitter_.next_due(), stream_ ? next_frame_ : Time::max());
  }
  Bytes Send(Time now) override;

  void CyclePower(Time now);
  Processor& processor() { return processor_; }
  bool streaming() const { return stream_.has_value(); }
  int resets() const { return resets_; }

 private:
  void OnByte(uint8_t byte, Time now);
  void Execute(const std::optional<Command>& command, Time now);
  void RunUntil(Time now);
  void SendFrame(const Command& command, Time time);
  void Acknowledge(std::string_view word, Time time);
  void Transmit(ByteSpan bytes, Time time);

  Scenery scenery_;
  Unit unit_;
  Processor processor_{scenery_, unit_.mark_after_row};
  Transmitter transmitter_;
  Bytes input_;
  bool asleep_ = false;
  int commands_ = 0;
  int resets_ = 0;

  std::optional<Command> stream_;
  Time next_frame_;
  int frames_ = 0;
  bool had_no_target_ = false;
};

}  // namespace blinktrack::cmucam2
