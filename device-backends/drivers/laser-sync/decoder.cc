#include "device-backends/drivers/laser-sync/decoder.h"

#include <utility>

#include "device-backends/drivers/laser-sync/settings.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::laser_sync {
namespace {

// A report's time on the wire, and about a millisecond in the board's USB bridge.
constexpr Duration kReportLatency =
    FromSeconds(ToSeconds(ByteTime(kHostBaud) * Report::kMessageBytes) + 0.001);

class ReportDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override { last_slot_ = OrdersFor(settings).last_slot; }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel != Channel::kSerial) return;
    for (const uint8_t byte : record.bytes) {
      const uint16_t skipped = reader_.skipped();
      const Message* message = reader_.Push(byte);
      skipped_bytes_ += static_cast<uint16_t>(reader_.skipped() - skipped);
      if (Report report; message != nullptr && report.Read(*message))
        observer.OnSyncCount(Interpret(report, record.time));
    }
  }

  ErrorCounts errors() const override {
    return {{"skipped_bytes", skipped_bytes_},
            {"bytes_skipped_by_base", skipped_by_base_},
            {"sync_slips", slips_}};
  }

 private:
  SyncCount Interpret(const Report& report, Time arrival) {
    const Report last = std::exchange(last_, report);
    // A restart clears the base station's counters, and also its `ready` flag.
    const bool unbroken = last.ready && report.ready;
    if (unbroken) {
      slips_ += static_cast<uint8_t>(report.slips - last.slips);
      skipped_by_base_ += static_cast<uint8_t>(report.skipped - last.skipped);
    }
    return {.arrival = arrival,
            .edge = arrival - kReportLatency,
            .count = report.count,
            .period = Seconds(4e-6 * report.period_4us),
            .blinking = report.in_sync && report.ready,
            .leading = report.leading,
            .slipped = unbroken && report.slips != last.slips,
            .probing = report.probe,
            .first_probe = kFirstProbe,
            .probe_spacing = ProbeSpacing(last_slot_)};
  }

  uint8_t last_slot_ = 0;
  MessageReader reader_;
  Report last_;
  uint64_t skipped_bytes_ = 0;
  uint64_t skipped_by_base_ = 0;
  uint64_t slips_ = 0;
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<ReportDecoder>(); }

}  // namespace blinktrack::laser_sync
