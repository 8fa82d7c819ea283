#include "device-backends/drivers/c120/decoder.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "device-backends/drivers/c120/framer.h"
#include "device-backends/drivers/c120/settings.h"

namespace blinktrack::c120 {
namespace {

// A longer gap outlasts every pen's track, so filling it with dark frames would be of no use.
constexpr int kMaxFilledGapFrames = 40;

bool IsVideoOnCommand(const WireRecord& record) {
  return record.channel == Channel::kSent && std::ranges::equal(record.bytes, VideoOn());
}

class RunDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    configuration_ = ConfigurationOf(settings);
    hardware_rate_hz_ = configuration_.hardware_rate_hz();
    fill_empty_frames_ = settings.at("fill_empty_frames").flag();
    credit_ = 0;
  }

  // Keeps the video-on command for recordings that begin later. A log that has one start marks
  // every replug, so a stall in it is not mistaken for one.
  std::optional<int> RetainedKey(const WireRecord& record) const override {
    return IsVideoOnCommand(record) ? std::optional(0) : std::nullopt;
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (IsVideoOnCommand(record)) {
      restarted_ = true;
      last_counter_.reset();
    }
    if (record.channel != Channel::kData || configuration_.greyscale) return;
    framer_.Append(record.bytes);
    packets_.clear();
    runs_.clear();
    int exposures = 0;  // From the read's first frame to its last.
    while (const std::optional<Packet> packet = framer_.Next()) {
      if (!packets_.empty())
        exposures += static_cast<uint8_t>(packet->counter - packets_.back().counter);
      const size_t first_run = runs_.size();
      ReadRuns(packet->segments);
      packets_.push_back({packet->counter, exposures, first_run, runs_.size() - first_run});
    }
    for (const auto& [counter, exposure, first_run, run_count] : packets_) {
      const Arrival arrival = {record.time, exposures - exposure};
      if (fill_empty_frames_) FillGapBefore(counter, arrival, observer);
      last_counter_ = counter;
      Report(counter, std::span(runs_).subspan(first_run, run_count), arrival, observer);
    }
  }

  void Finish(Observer& /*observer*/) override { framer_.Flush(); }

  ErrorCounts errors() const override {
    const Framer::Losses& losses = framer_.losses();
    return {{"damaged_packets", losses.damaged_packets},
            {"skipped_bytes", losses.skipped_bytes},
            {"trailer_mismatches", losses.trailer_mismatches},
            {"reversed_runs", reversed_runs_}};
  }

 private:
  struct ReadPacket {
    uint8_t counter;
    int exposure;  // Counted from the read's first frame.
    size_t first_run;
    size_t run_count;
  };

  struct Arrival {
    Time time;
    int newer_exposures;  // Those after the frame's, up to the last in the same read.
  };

  // Appends to `runs_`.
  void ReadRuns(ByteSpan segments) {
    const size_t first = runs_.size();
    for (; !segments.empty(); segments = segments.subspan(kWordBytes)) {
      if (const std::optional<Run> run = ReadSegment(segments.first<kWordBytes>())) {
        runs_.push_back(*run);
      } else {
        ++reversed_runs_;
      }
    }
    const auto place = [](const Run& run) { return std::tuple(run.row, run.first); };
    const std::span<Run> added = std::span(runs_).subspan(first);
    if (!std::ranges::is_sorted(added, {}, place)) std::ranges::sort(added, {}, place);
  }

  void FillGapBefore(uint8_t counter, Arrival arrival, Observer& observer) {
    if (!last_counter_) return;
    const uint8_t last = *last_counter_;
    const int gap = static_cast<uint8_t>(counter - last);
    if (gap > kMaxFilledGapFrames) return;
    const int stride = configuration_.decimation + 1;
    for (int step = stride; step < gap; step += stride) {
      Report(static_cast<uint8_t>(last + step), {},
             {arrival.time, arrival.newer_exposures + gap - step}, observer);
    }
  }

  void Report(uint8_t counter, std::span<const Run> runs, Arrival arrival, Observer& observer) {
    // Between the hardware's rates, the surplus frames are dropped evenly.
    const bool wanted = credit_ >= 0;
    credit_ += configuration_.frame_rate_hz - (wanted ? hardware_rate_hz_ : 0);
    if (!wanted) return;
    observer.OnRuns(
        {.timing = {.arrival = arrival.time,
                    .counter = counter,
                    .period = Seconds(1.0 / hardware_rate_hz_),
                    .latency = kLatency,
                    .restarted = std::exchange(restarted_, false),
                    .shutter = Seconds(1.0 * configuration_.exposure_lines / kLinesPerFrame /
                                       hardware_rate_hz_),
                    .waited = FromSeconds(1.0 * arrival.newer_exposures / hardware_rate_hz_)},
         .grid = kGrid,
         .runs = runs});
  }

  Configuration configuration_{};
  int hardware_rate_hz_ = kRatesHz[0];
  bool fill_empty_frames_ = false;
  Framer framer_;
  std::vector<ReadPacket> packets_;  // Of the latest read.
  std::vector<Run> runs_;
  std::optional<uint8_t> last_counter_;
  int credit_ = 0;
  bool restarted_ = false;
  uint64_t reversed_runs_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<RunDecoder>(); }

}  // namespace blinktrack::c120
