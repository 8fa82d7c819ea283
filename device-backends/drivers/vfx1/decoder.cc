#include "device-backends/drivers/vfx1/decoder.h"

#include <algorithm>

#include "device-backends/core/report_timestamper.h"
#include "device-backends/drivers/vfx1/framer.h"
#include "device-backends/drivers/vfx1/settings.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::vfx1 {
namespace {

// Twelve bytes on the 70 kHz bus, and the USB adapter's millisecond.
constexpr Seconds kBusLatency{0.0025};
constexpr uint32_t kButtonBits = 0b111;

class LinkboxDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    float_format_ = FloatFormatOf(settings);
    signed_words_ = settings.at("signed_words").flag();
    inverted_buttons_ = settings.at("invert_buttons").flag() ? kButtonBits : 0;
    yaw_sign_ = settings.at("invert_yaw").flag() ? -1 : 1;
    latency_ = FromSeconds(ToSeconds(kBusLatency + ByteTime(settings.at("baud").integer()) *
                                                       SizeOf(kHelmet, Format::kRaw)));
    framer_.SetFormat(FormatOf(settings), signed_words_);
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel == Channel::kSerial) Emit(framer_.Add(record.bytes, record.time), observer);
    if (record.channel != Channel::kSent) return;
    const std::string_view command = TextOf(record.bytes);
    if (command.starts_with("INT")) framer_.SetFormat(Format::kRaw, signed_words_);
    if (command.starts_with("FLOAT")) framer_.SetFormat(float_format_, signed_words_);
  }

  void Finish(Observer& observer) override { Emit(framer_.Flush(), observer); }

  ErrorCounts errors() const override {
    return {{"damaged_reports", framer_.losses().damaged_reports},
            {"skipped_bytes", framer_.losses().skipped_bytes}};
  }

 private:
  void Emit(std::span<const Framer::Found> reports, Observer& observer) {
    std::array<int, kParts.size()> counts{};
    std::array<int, kParts.size()> passed{};
    for (const Framer::Found& found : reports) ++counts.at(found.report.part);
    for (const auto& [report, arrival] : reports) {
      const Part part = report.part;
      TiltReport tilt = {.arrival = arrival,
                         .measured = timestampers_.at(part).Timestamp(arrival, passed.at(part)++,
                                                                      counts.at(part)) -
                                     latency_,
                         .part = part,
                         .pitch = report.pitch,
                         .roll = report.roll};
      if (report.calibrated) tilt.heading_degrees = part == kHelmet ? -yaw_sign_ * report.yaw : 0;
      if (!report.calibrated && part == kHelmet) tilt.compass = {report.sine, report.cosine};
      if (part == kPuck) {
        tilt.buttons = (report.buttons ^ inverted_buttons_) & kButtonBits;
        tilt.button_byte = report.buttons;
      }
      observer.OnTilt(tilt);
    }
  }

  Format float_format_ = Format::kFloatText;
  bool signed_words_ = false;
  uint32_t inverted_buttons_ = 0;
  double yaw_sign_ = 1;
  Duration latency_{};
  Framer framer_;
  std::array<ReportTimestamper, kParts.size()> timestampers_ = {ReportTimestamper(kReportPeriod),
                                                                ReportTimestamper(kReportPeriod)};
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<LinkboxDecoder>(); }

}  // namespace blinktrack::vfx1
