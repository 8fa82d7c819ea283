// Turns the example camera's lines into frames, however the bytes are split into reads.
#include <absl/strings/numbers.h>

#include "device-backends/drivers/example/type.h"

namespace blinktrack::example {
namespace {

constexpr size_t kMaxLineBytes = 16;

std::optional<SpotFrame::Spot> ParseSpot(const std::string& line) {
  const size_t comma = line.find(',');
  uint32_t x = 0;
  uint32_t y = 0;
  if (line.size() > kMaxLineBytes || comma == std::string::npos ||
      !absl::SimpleAtoi(line.substr(0, comma), &x) ||
      !absl::SimpleAtoi(line.substr(comma + 1), &y) || x >= kWidth || y >= kHeight)
    return std::nullopt;
  return SpotFrame::Spot{.x = 1.0 * x, .y = 1.0 * y, .area = 1};
}

class LineDecoder : public Decoder {
 public:
  void Configure(const Values& /*settings*/) override {}

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel != Channel::kSerial) return;
    for (const char letter : TextOf(record.bytes)) {
      if (letter == '\n') {
        DecodeLine(std::exchange(line_, {}), record.time, observer);
      } else if (line_.size() <= kMaxLineBytes) {
        line_ += letter;
      }
    }
  }

  ErrorCounts errors() const override { return {{"damaged_lines", damaged_lines_}}; }

 private:
  void DecodeLine(const std::string& line, Time arrival, Observer& observer) {
    const std::optional<SpotFrame::Spot> spot = ParseSpot(line);
    if (spot || line == "-") {
      observer.OnSpot({{.arrival = arrival, .counter_bits = 0}, kWidth, kHeight, spot});
    } else {
      ++damaged_lines_;
    }
  }

  std::string line_;
  uint64_t damaged_lines_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<LineDecoder>(); }

}  // namespace blinktrack::example
