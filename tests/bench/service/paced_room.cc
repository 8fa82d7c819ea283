#include "tests/bench/service/paced_room.h"

#include "tests/support/c120_packets.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

using ReportMaker = std::function<Bytes(uint8_t counter)>;

class PacedDriver : public Driver {
 public:
  PacedDriver(WireListener& wire, Pacer pacer, Channel channel, ReportMaker make)
      : wire_(wire), pacer_(std::move(pacer)), channel_(channel), make_(std::move(make)) {}

  absl::StatusOr<Values> Start(const Values& settings) override { return settings; }
  absl::Status Poll(Time /*deadline*/) override {
    const Bytes report = make_(counter_++);
    wire_.OnRecord({pacer_.Await(), channel_, report});
    return absl::OkStatus();
  }
  absl::StatusOr<Values> Apply(const Values& settings) override { return settings; }
  void Stop() override {}
  Condition condition() const override { return {}; }
  Details details() const override { return {}; }

 private:
  WireListener& wire_;
  Pacer pacer_;
  const Channel channel_;
  const ReportMaker make_;
  uint8_t counter_ = 0;
};

Config Paced(const std::string& toml, const Pacer& pacer, Channel channel,
             const ReportMaker& make) {
  Config config = ConfigOf(toml);
  config.devices[0].type.make_driver = [=](const DriverContext& context) {
    return std::make_unique<PacedDriver>(*context.wire, pacer, channel, make);
  };
  return config;
}

}  // namespace

Time Pacer::Await() {
  next_ = std::max(next_ + period_, Now());
  SleepUntil(next_);
  const Time now = Now();
  if (on_tick_) on_tick_(now);
  return now;
}

Config PacedWall(const Pacer& pacer, const std::string& more) {
  return Paced(
      "device = [{ id = 'cam', type = 'c120' }]\nwall = [{ id = 'wall', schedule = 'steady' }]\n" +
          more,
      pacer, Channel::kData,
      [](uint8_t counter) { return C120Packet(counter, C120Runs({{100 + 0.1 * counter, 100}})); });
}

Config PacedHead(const Pacer& pacer, const std::string& more) {
  return Paced("device = [{ id = 'head', type = 'vfx1', port = '/dev/null' }]\n" + more, pacer,
               Channel::kSerial,
               [](uint8_t /*counter*/) { return Hex("02 08 01 23 04 56 02 00 01 F0 D9"); });
}

void PrintPort(int port) {
  fmt::print("{}\n", port);
  std::ignore = std::fflush(stdout);
}

}  // namespace blinktrack::test
