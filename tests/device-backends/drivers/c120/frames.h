// Helpers for the C120's tests: default settings, and a log of decoded frames.
#pragma once

#include <array>
#include <vector>

#include "device-backends/drivers/c120/decoder.h"
#include "device-backends/drivers/c120/settings.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {

inline Values C120Settings(const Values& changes = {}) {
  return Overlaid(c120::Settings().Defaults(), changes);
}

struct DecodedFrame {
  uint32_t counter;
  std::vector<std::array<int, 3>> runs;  // Row, first, last.

  bool operator==(const DecodedFrame&) const = default;
};

// Runs a decoder and stores its frames.
struct FrameLog : Observer {
  explicit FrameLog(const Values& changes = {}) { decoder->Configure(C120Settings(changes)); }

  void Feed(ByteSpan bytes) { decoder->Decode({At(1), Channel::kData, bytes}, *this); }

  void OnRuns(const RunFrame& frame) override {
    frames.push_back({frame.timing.counter});
    for (const Run& run : frame.runs) frames.back().runs.push_back({run.row, run.first, run.last});
  }

  std::vector<int> Counters() const {
    std::vector<int> counters;
    counters.reserve(frames.size());
    for (const DecodedFrame& frame : frames) counters.push_back(static_cast<int>(frame.counter));
    return counters;
  }

  std::unique_ptr<Decoder> decoder = c120::MakeDecoder();
  std::vector<DecodedFrame> frames;
};

}  // namespace blinktrack::test
