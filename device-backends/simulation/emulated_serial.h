// An in-process serial port, which connects a driver to an emulated device.
#pragma once

#include <deque>
#include <optional>

#include "device-backends/transport/serial.h"

namespace blinktrack {

// The device's end of a serial cable. Time is an input, so a test can run it at any speed. One
// thread at a time calls it.
class SerialPeripheral {
 public:
  virtual ~SerialPeripheral() = default;

  virtual int baud() const = 0;
  virtual void Receive(ByteSpan bytes, Time now) = 0;
  // When to look for bytes next.
  virtual Time NextSend() const = 0;
  // All that has been sent by `now`.
  virtual Bytes Send(Time now) = 0;
};

// An emulator's transmit queue, which delays each byte by its time on the wire.
class Transmitter {
 public:
  // Transmission starts at `time`, or after the bytes that are already queued.
  void Queue(ByteSpan bytes, Time time, Seconds byte_time);
  // Drops what has not been sent by `now`.
  void CutShort(Time now);
  Bytes Take(Time now);

  Time next_due() const { return pieces_.empty() ? Time::max() : pieces_.front().due; }
  Time idle_at() const { return idle_at_; }

 private:
  struct Piece {
    Time due;
    Bytes bytes;
  };

  std::deque<Piece> pieces_;
  Time idle_at_;
};

// Opens a link to this peripheral that runs in real time. If the baud rates of the two ends differ,
// each receives only noise.
SerialOpener EmulatedSerial(std::shared_ptr<SerialPeripheral> peripheral);

}  // namespace blinktrack
