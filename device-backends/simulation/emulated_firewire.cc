#include "device-backends/simulation/emulated_firewire.h"

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

constexpr int kPacketBytesLost = 1024;

class EmulatedFirewireCamera : public FirewireCamera {
 public:
  EmulatedFirewireCamera(std::shared_ptr<FirewirePeripheral> peripheral,
                         std::shared_ptr<EmulatedFirewireBus> bus)
      : peripheral_(std::move(peripheral)), bus_(std::move(bus)) {}
  ~EmulatedFirewireCamera() override { EmulatedFirewireCamera::StopCapture(); }

  uint64_t guid() const override { return peripheral_->guid(); }
  std::string model() const override { return peripheral_->model(); }

  absl::StatusOr<uint32_t> Read(uint32_t offset) override {
    if (const std::optional<uint32_t> value = peripheral_->Read(offset, Now())) return *value;
    return absl::UnavailableError(fmt::format("cannot read register {:X}h.", offset));
  }

  absl::Status Write(uint32_t offset, uint32_t value) override {
    if (peripheral_->Write(offset, value, Now())) return absl::OkStatus();
    return absl::UnavailableError(fmt::format("cannot write register {:X}h.", offset));
  }

  absl::Status SetSpeed(int speed_mbps) override {
    return Write(kIsoDataRegister, speed_mbps > 400 ? kIso1394b | 3 : 2 << 24);
  }

  absl::StatusOr<uint32_t> ReadCycleTimer() override {
    return EmulatedFirewireBus::CycleTimerAt(Now());
  }

  absl::Status StartCapture() override {
    units_ = peripheral_->bandwidth_units();
    const auto taken = bus_->units_taken += units_;
    if (taken > kBusBandwidthUnits) {
      StopCapture();
      return NoBandwidthError();
    }
    while (peripheral_->TakeFrame(Now())) {
    }
    return absl::OkStatus();
  }

  void StopCapture() override {
    bus_->units_taken -= std::exchange(units_, 0);
    unfinished_.clear();
  }

  // As in the kernel, a frame that lacks a packet stays in its buffer until the next fills it up.
  absl::StatusOr<std::optional<FirewireFrame>> NextFrame(Time deadline) override {
    do {
      SleepUntil(std::min(deadline, peripheral_->NextFrame()));
      const std::optional<FirewirePeripheral::Transmission> sent = peripheral_->TakeFrame(Now());
      if (!sent || units_ == 0) continue;
      Image image = sent->image;
      if (!unfinished_.empty()) {
        last_read_ = std::exchange(unfinished_, {});
        last_read_.insert(last_read_.end(), image.pixels, image.pixels + kPacketBytesLost);
        image.pixels = last_read_.data();
      } else if (sent->lost_a_packet) {
        unfinished_.assign(image.pixels, image.row(image.height));
        unfinished_.erase(unfinished_.begin() + image.stride,
                          unfinished_.begin() + image.stride + kPacketBytesLost);
        continue;
      }
      return FirewireFrame{Now(), image};
    } while (Now() < deadline);
    return std::nullopt;
  }

 private:
  std::shared_ptr<FirewirePeripheral> peripheral_;
  std::shared_ptr<EmulatedFirewireBus> bus_;
  int units_ = 0;
  Bytes unfinished_;
  Bytes last_read_;
};

}  // namespace

uint32_t EmulatedFirewireBus::CycleTimerAt(Time time) {
  const int64_t ns = time.time_since_epoch().count() % 128'000'000'000;
  return ns / 1'000'000'000 << 25 | ns / 125'000 % 8000 << 12 | ns % 125'000 * 3072 / 125'000;
}

FirewireOpener EmulatedFirewire(std::shared_ptr<FirewirePeripheral> peripheral,
                                std::shared_ptr<EmulatedFirewireBus> bus) {
  return [peripheral = std::move(peripheral), bus = std::move(bus)] {
    return std::make_unique<EmulatedFirewireCamera>(peripheral, bus);
  };
}

}  // namespace blinktrack
