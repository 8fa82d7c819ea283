// Runs the built firmware in the simavr simulator, and records its output pins.
#pragma once

#include <deque>
#include <string>
#include <vector>

#include "device-backends/core/wire.h"

struct avr_t;  // NOLINT(readability-identifier-naming): it is simavr's.

namespace blinktrack::test {

// The levels of an Arduino's pins over time, with pin Dn in bit n.
struct Trace {
  struct Change {
    double time_s;
    uint16_t pins;
  };

  uint16_t At(double time_s) const;
  // Ever gives the pins that are high at some time in the interval, Always those high throughout.
  uint16_t Ever(double from_s, double to_s) const;
  uint16_t Always(double from_s, double to_s) const;

  std::vector<Change> changes = {{0, 0}};
};

// An ATmega328P in simavr, running one of the built images. Times are true seconds from its reset.
class Chip {
 public:
  // `clock_error` is the ratio of the chip's real clock rate to the nominal 16 MHz.
  explicit Chip(const std::string& image, double clock_error = 1);
  Chip(const Chip&) = delete;
  ~Chip();

  void RunUntil(double time_s);
  // Drives an input pin, by its Arduino number. A0 is pin 14.
  void Drive(int pin, bool high);
  void Send(ByteSpan bytes) { to_chip_.insert(to_chip_.end(), bytes.begin(), bytes.end()); }

  double now_s() const;

  Trace outputs;
  Bytes received;

 private:
  void RecordOutputs();

  avr_t* avr_;
  double hertz_;
  std::deque<uint8_t> to_chip_;
  double next_byte_s_ = 0;
  uint32_t driven_ = 0;
  uint32_t driven_high_ = 0;
};

}  // namespace blinktrack::test
