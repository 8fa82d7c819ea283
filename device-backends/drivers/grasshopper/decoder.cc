#include "device-backends/drivers/grasshopper/decoder.h"

#include <algorithm>

#include "device-backends/drivers/grasshopper/settings.h"

namespace blinktrack::grasshopper {
namespace {

// A larger step of the counter is no loss, but another count.
constexpr uint32_t kMaxFramesLost = 100'000;
// With no reading of the bus's clock, a frame that seems later than this moves the estimate of it,
// and the estimate follows a crystal that is this far off.
constexpr std::chrono::seconds kMaxFrame{2};
constexpr int kCrystalOneIn = 5000;

class StampDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    latency_ = Stream::Of(settings).transfer_time();
  }

  std::optional<int> RetainedKey(const WireRecord& record) const override {
    return record.channel == Channel::kReply ? std::optional(0) : std::nullopt;
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel == Channel::kSent) last_.reset();
    if (record.channel == Channel::kReply && record.bytes.size() == 4) {
      if (const std::optional<Duration> bus_time = BusTimeOf(WordAt(record.bytes.data())))
        read_ = {record.time, *bus_time};
    }
    if (record.channel != Channel::kFrame) return;

    FrameTiming timing = {.arrival = record.time, .counter_bits = 0, .latency = latency_};
    const std::optional<Embedded> embedded = EmbeddedIn(record.image);
    if (embedded) {
      const uint32_t step = last_ ? embedded->counter - last_->counter : 1;
      if (step > 1 && step <= kMaxFramesLost) errors_["lost_frames"] += step - 1;
      timing.counter = embedded->counter;
      timing.counter_bits = 32;
      timing.exposed = Date(embedded->bus_time, record.time);
    } else {
      ++errors_["bad_stamps"];
    }
    last_ = embedded;
    observer.OnImage({timing, record.image, kEmbeddedBytes});
  }

  ErrorCounts errors() const override { return errors_; }

 private:
  struct Clocks {
    Time host;
    Duration bus;
  };

  static Time DateBy(const Clocks& clocks, Duration stamp, Time arrival) {
    return DateOf(
        stamp,
        (clocks.bus + (arrival - clocks.host) % kBusClockWrap + kBusClockWrap) % kBusClockWrap,
        arrival);
  }

  // A frame can be late but never early, so without a reading the promptest stands in for one.
  Time Date(Duration stamp, Time arrival) {
    if (read_) return DateBy(*read_, stamp, arrival);
    const Time latest = arrival - latency_;
    Time date = latest;
    if (guessed_ && last_ && stamp != last_->bus_time) {
      const Time counted = DateBy(*guessed_, stamp, arrival);
      if (latest - counted < kMaxFrame)
        date = std::min(latest, counted + (counted - guessed_->host) / kCrystalOneIn);
    }
    guessed_ = {date, stamp};
    return date;
  }

  Duration latency_{};
  std::optional<Clocks> read_;
  std::optional<Clocks> guessed_;
  std::optional<Embedded> last_;
  ErrorCounts errors_ = {{"bad_stamps", 0}, {"lost_frames", 0}};
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<StampDecoder>(); }

}  // namespace blinktrack::grasshopper
