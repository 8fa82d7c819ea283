#include "device-backends/drivers/grasshopper/decoder.h"

#include <algorithm>

#include "device-backends/drivers/grasshopper/settings.h"

namespace blinktrack::grasshopper {
namespace {

// A larger step means that the counter has restarted, not that frames were lost.
constexpr uint32_t kMaxFramesLost = 100'000;
// These two limit the estimate of the bus's clock, which is used when there is no reading of it. A
// frame that seems later than kMaxFrameDelay resets the estimate. Otherwise it follows a drift of
// up to one part in kDriftDivisor.
constexpr std::chrono::seconds kMaxFrameDelay{2};
constexpr int kDriftDivisor = 5000;

class StampDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    latency_ = Stream::Of(settings).transfer_time();
    half_shutter_ = HalfShutterOf(settings);
  }

  std::optional<int> RetainedKey(const WireRecord& record) const override {
    return record.channel == Channel::kReply ? std::optional(0) : std::nullopt;
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel == Channel::kSent) last_.reset();
    if (record.channel == Channel::kReply && record.bytes.size() == 4) {
      if (const std::optional<Duration> bus_time = BusTimeOf(WordAt(record.bytes.data())))
        measured_ = {record.time, *bus_time};
    }
    if (record.channel != Channel::kFrame) return;

    FrameTiming timing = {
        .arrival = record.time, .counter_bits = 0, .latency = latency_ + half_shutter_};
    const std::optional<Embedded> embedded = EmbeddedIn(record.image);
    if (embedded) {
      const uint32_t step = last_ ? embedded->counter - last_->counter : 1;
      if (step > 1 && step <= kMaxFramesLost) errors_["lost_frames"] += step - 1;
      timing.counter = embedded->counter;
      timing.counter_bits = 32;
      timing.exposed = EstimateHostTime(embedded->bus_time, record.time) - half_shutter_;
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

  static Time HostTimeBy(const Clocks& clocks, Duration stamp, Time arrival) {
    return HostTimeOf(
        stamp,
        (clocks.bus + (arrival - clocks.host) % kBusClockWrap + kBusClockWrap) % kBusClockWrap,
        arrival);
  }

  // Frames can be late but never early, so with no clock reading the least delayed sets the offset.
  Time EstimateHostTime(Duration stamp, Time arrival) {
    if (measured_) return HostTimeBy(*measured_, stamp, arrival);
    const Time latest = arrival - latency_;
    Time estimate = latest;
    if (estimated_ && last_ && stamp != last_->bus_time) {
      const Time counted = HostTimeBy(*estimated_, stamp, arrival);
      if (latest - counted < kMaxFrameDelay)
        estimate = std::min(latest, counted + (counted - estimated_->host) / kDriftDivisor);
    }
    estimated_ = {estimate, stamp};
    return estimate;
  }

  Duration latency_{};
  Duration half_shutter_{};
  std::optional<Clocks> measured_;
  std::optional<Clocks> estimated_;
  std::optional<Embedded> last_;
  ErrorCounts errors_ = {{"bad_stamps", 0}, {"lost_frames", 0}};
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<StampDecoder>(); }

}  // namespace blinktrack::grasshopper
