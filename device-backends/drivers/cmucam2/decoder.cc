#include "device-backends/drivers/cmucam2/decoder.h"

#include <algorithm>
#include <deque>

#include "device-backends/core/report_timestamper.h"
#include "device-backends/drivers/cmucam2/commands.h"
#include "device-backends/drivers/cmucam2/packet_reader.h"
#include "device-backends/drivers/cmucam2/spot.h"
#include "device-backends/transport/serial.h"

namespace blinktrack::cmucam2 {
namespace {

constexpr int kUsualPacketBytes = 28;

// Readings that own their values.
class ReadingList {
 public:
  void Add(std::string_view name, std::string_view unit, std::vector<double> values) {
    readings_.push_back({name, unit, values_.emplace_back(std::move(values))});
  }
  void Add(std::string_view name, std::string_view unit, std::optional<int> value) {
    if (value) Add(name, unit, std::vector<double>(1, *value));
  }

  std::span<const Reading> readings() const { return readings_; }

 private:
  std::deque<std::vector<double>> values_;
  std::vector<Reading> readings_;
};

bool EndsAFrame(const Packet& packet) {
  return std::holds_alternative<TrackPacket>(packet) ||
         std::holds_alternative<MeanPacket>(packet) ||
         std::holds_alternative<HistogramPacket>(packet);
}

class BoardDecoder : public Decoder {
 public:
  void Configure(const Values& settings) override {
    byte_time_ = ByteTime(settings.at("baud").integer()) * (1 + settings.at("delay").number() / 10);
    for (const Command& command : ModeCommands(settings)) {
      if (!modes_.IsInForce(command)) modes_.Apply(command);
    }
    modes_.Apply(WindowCommand(settings, modes_).value_or(Command{"VW"}));
    modes_.Apply(RawModeCommand(settings));
    modes_.Apply(StreamCommand(settings).value_or(Command()));
  }

  void Decode(const WireRecord& record, Observer& observer) override {
    if (record.channel == Channel::kSent) return OnSent(record.bytes);
    if (record.channel != Channel::kSerial) return;
    arrival_ = record.time;
    reader_.Add(record.bytes);
    Drain(observer, /*flushing=*/false);
  }

  void Finish(Observer& observer) override { Drain(observer, /*flushing=*/true); }

  ErrorCounts errors() const override { return errors_; }

 private:
  void OnSent(ByteSpan bytes) {
    // A lone CR stops a stream, and cuts its last packet short.
    stopping_ = bytes.size() == 1;
    const bool raw = (modes_.Of("RM") & kRawInput) != 0;
    std::optional<Command> command = Command::Decode(bytes, raw);
    if (!command) command = Command::Decode(bytes, !raw);
    if (!command) return;
    modes_.Apply(*command);
    reader_.Clear();
    reader_.TrustModes();
  }

  void Drain(Observer& observer, bool flushing) {
    const uint64_t skipped = reader_.skipped_bytes();
    std::vector<Packet> packets;
    while (std::optional<Packet> packet = reader_.Next(modes_, flushing))
      packets.push_back(*std::move(packet));
    if (!stopping_) errors_["skipped_bytes"] += reader_.skipped_bytes() - skipped;

    const int count = static_cast<int>(std::ranges::count_if(packets, EndsAFrame));
    const Duration latency =
        FromSeconds(ToSeconds(modes_.frame_period() + byte_time_ * kUsualPacketBytes));
    int index = 0;
    for (const Packet& packet : packets) {
      exposed_ = EndsAFrame(packet) ? timestamper_.Timestamp(arrival_, index++, count) - latency
                                    : arrival_ - latency;
      std::visit([&](const auto& content) { OnPacket(content, observer); }, packet);
      if (!EndsAFrame(packet)) continue;
      if (!readings_.readings().empty())
        observer.OnMeasurements({arrival_, exposed_, readings_.readings()});
      readings_ = {};
    }
  }

  void OnPacket(const Reply& reply, Observer& /*observer*/) {
    if (reply.kind == Reply::kNck && !stopping_) ++errors_["refused_commands"];
    if (reply.kind == Reply::kBanner) modes_.NoteBanner(reply.text);
    if (reply.kind == Reply::kNumbers && modes_.last_command() == "GW")
      modes_.NoteWindow(reply.numbers);
  }

  void OnPacket(const TrackPacket& packet, Observer& observer) {
    readings_.Add("pan", "servo steps", packet.pan);
    readings_.Add("tilt", "servo steps", packet.tilt);
    if (HasPosition(packet)) {
      const Window full = modes_.full_window();
      return observer.OnSpot(
          {.timing = {.arrival = arrival_, .counter_bits = 0, .exposed = exposed_},
           .width = full.width(),
           .height = full.height(),
           .spot = SpotOf(packet, modes_)});
    }
    static constexpr std::array<std::string_view, TrackPacket::kFields> kNames = {
        "mx", "my", "x1", "y1", "x2", "y2", "pixels", "confidence"};
    for (size_t field = 0; field < kNames.size(); ++field)
      readings_.Add(kNames.at(field), "as sent", packet.fields.at(field));
  }

  void OnPacket(const MeanPacket& packet, Observer& /*observer*/) {
    for (size_t field = 0; field < packet.fields.size(); ++field)
      readings_.Add(MeanPacket::kNames.at(field), "levels", packet.fields.at(field));
  }

  void OnPacket(const HistogramPacket& packet, Observer& /*observer*/) {
    readings_.Add("histogram", "256ths",
                  std::vector<double>(packet.bins.begin(), packet.bins.end()));
    readings_.Add("histogram_total", "pixels", packet.total);
  }

  // Row statistics are published with the T or S packet that follows them.
  void OnPacket(const RowPacket& packet, Observer& /*observer*/) {
    readings_ = {};
    for (const auto& [name, unit, values] : packet.columns) readings_.Add(name, unit, values);
  }

  void OnPacket(const Raster& raster, Observer& observer) {
    errors_["damaged_rows"] += raster.damaged_rows;
    // A column is two of the sensor's pixels wide.
    const std::vector<int>& steps = modes_.ArgumentsOf("DS");
    PictureStyle style = {.pixel_aspect = 2.0 * std::max(1, steps[0]) / std::max(1, steps[1])};
    if (raster.channels == 3)
      style.format =
          (modes_.Of("CR", kColourMode) & kRgb) != 0 ? PixelFormat::kRgb : PixelFormat::kCrYCb;
    if (raster.kind == Raster::kBitmap) style.content = "bitmap";
    if (raster.kind == Raster::kCells)
      style.content = modes_.Of("LM", kDifferenceLines) == 3 ? "reference" : "deltas";
    if (raster.kind == Raster::kCells ||
        (raster.kind == Raster::kBitmap && modes_.differencing())) {
      style.pixel_aspect *= 1.0 * modes_.full_window().width() / modes_.full_window().height();
    }
    const size_t wire_bytes = raster.pixels.size() / (raster.kind == Raster::kBitmap ? 8 : 1);
    observer.OnSnapshot({.arrival = arrival_,
                         .exposed = exposed_ - FromSeconds(ToSeconds(byte_time_ * wire_bytes)),
                         .image = {raster.pixels.data(), raster.width, raster.height,
                                   raster.width * raster.channels},
                         .style = style});
  }

  Modes modes_;
  PacketReader reader_;
  ReportTimestamper timestamper_{modes_.frame_period()};
  Seconds byte_time_{};
  bool stopping_ = false;
  Time arrival_;
  Time exposed_;
  ReadingList readings_;
  ErrorCounts errors_ = {{"damaged_rows", 0}, {"refused_commands", 0}, {"skipped_bytes", 0}};
};

}  // namespace

std::unique_ptr<Decoder> MakeDecoder() { return std::make_unique<BoardDecoder>(); }

}  // namespace blinktrack::cmucam2
