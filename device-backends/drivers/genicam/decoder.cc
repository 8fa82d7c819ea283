#include "device-backends/drivers/genicam/decoder.h"

#include <boost/endian/conversion.hpp>
#include <utility>

namespace blinktrack::genicam {
namespace {

// GigE Vision 1 has 16-bit IDs, which go from this back to 1.
constexpr uint64_t kLastShortId = 65535;
// A larger step means that the IDs have started again, not that frames were lost.
constexpr uint64_t kMaxIdStep = 10'000;

class InfoDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    shutter_ = Seconds(1e-6 * settings.at("exposure").number());
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel == Channel::kSent) last_id_.reset();
    if (record.channel == Channel::kData) OnInfo(record.bytes);
    if (record.channel != Channel::kFrame) return;
    const std::optional<FrameInfo> info = std::exchange(info_, std::nullopt);
    counted_in_gap_ += record.skipped;
    if (record.image.pixels == nullptr) {
      ++errors_["damaged_frames"];
      ++counted_in_gap_;
      return;
    }
    if (info) Count(*info);
    // A frame's first packet is sent as its exposure ends.
    FrameTiming timing = {.arrival = record.time,
                          .counter = count_,
                          .counter_bits = info ? 32 : 0,
                          .latency = FromSeconds(shutter_.count() / 2),
                          .restarted = std::exchange(restarted_, false),
                          .shutter = shutter_,
                          .waited = record.time - record.stamp.value_or(record.time)};
    if (info && info->timestamp_ns != 0) {
      timing.device_s =
          1e-9 * static_cast<double>(static_cast<int64_t>(info->timestamp_ns - first_stamp_ns_));
    } else {
      timing.exposed = record.time - timing.waited - timing.latency;
    }
    observer.OnImage({timing, record.image});
  }

  ErrorCounts errors() const override { return errors_; }

 private:
  void OnInfo(ByteSpan bytes) {
    info_ = FrameInfo::Read(bytes);
    if (!info_) return;
    errors_["lost_packets"] += info_->lost_packets;
    errors_["resent_packets"] += info_->resent_packets;
  }

  // Only for a whole frame. A damaged one may have lost the packet with its ID.
  void Count(const FrameInfo& info) {
    uint64_t step = last_id_ ? info.id - *last_id_ : 0;
    if (last_id_ && info.id < *last_id_ && *last_id_ <= kLastShortId) step += kLastShortId;
    if (step == 0 || step > kMaxIdStep) {
      step = 1;
      restarted_ = true;
      first_stamp_ns_ = info.timestamp_ns;
    }
    errors_["lost_frames"] += step - 1 - std::min(step - 1, std::exchange(counted_in_gap_, 0));
    count_ += static_cast<uint32_t>(step);
    last_id_ = info.id;
  }

  Seconds shutter_{};
  std::optional<FrameInfo> info_;  // For the next picture.
  std::optional<uint64_t> last_id_;
  uint64_t counted_in_gap_ = 0;  // Damaged and skipped frames since that with `last_id_`.
  uint32_t count_ = 0;
  bool restarted_ = false;
  // Stamps count from this one, since a double cannot hold a time since 1970 to the nanosecond.
  uint64_t first_stamp_ns_ = 0;
  ErrorCounts errors_ = {
      {"damaged_frames", 0}, {"lost_frames", 0}, {"lost_packets", 0}, {"resent_packets", 0}};
};

}  // namespace

std::array<uint8_t, FrameInfo::kBytes> FrameInfo::Write() const {
  std::array<uint8_t, kBytes> bytes{};
  for (size_t at = 0; const uint64_t word : {id, timestamp_ns, lost_packets, resent_packets})
    boost::endian::store_big_u64(&bytes.at(std::exchange(at, at + 8)), word);
  return bytes;
}

std::optional<FrameInfo> FrameInfo::Read(ByteSpan bytes) {
  if (bytes.size() != kBytes) return std::nullopt;
  const auto word = [&](size_t index) { return boost::endian::load_big_u64(&bytes[8 * index]); };
  return FrameInfo{word(0), word(1), word(2), word(3)};
}

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<InfoDecoder>(); }

}  // namespace blinktrack::genicam
