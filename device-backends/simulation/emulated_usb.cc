#include "device-backends/simulation/emulated_usb.h"

#include <algorithm>
#include <utility>

namespace blinktrack {
namespace {

class PeripheralConnection : public UsbConnection {
 public:
  explicit PeripheralConnection(std::shared_ptr<UsbPeripheral> peripheral)
      : peripheral_(std::move(peripheral)) {}

  absl::Status Write(uint8_t endpoint, ByteSpan bytes) override {
    peripheral_->Receive(endpoint, bytes, Now());
    return absl::OkStatus();
  }

  absl::StatusOr<Bytes> Read(uint8_t endpoint, Duration timeout) override {
    return Await(endpoint, Now() + timeout).value_or(Bytes());
  }

  absl::Status StartStream(uint8_t endpoint) override {
    streaming_ = endpoint;
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<UsbTransfer>> NextTransfer(Time deadline) override {
    if (!streaming_) return absl::FailedPreconditionError("no USB stream is started.");
    std::optional<Bytes> bytes = Await(*streaming_, deadline);
    if (!bytes) return std::nullopt;
    last_read_ = *std::move(bytes);
    return UsbTransfer{Now(), last_read_};
  }

  void StopStream() override { streaming_.reset(); }

 private:
  std::optional<Bytes> Await(uint8_t endpoint, Time deadline) {
    SleepUntil(std::min(deadline, peripheral_->NextSend(endpoint).value_or(deadline)));
    return peripheral_->Send(endpoint, Now());
  }

  std::shared_ptr<UsbPeripheral> peripheral_;
  std::optional<uint8_t> streaming_;
  Bytes last_read_;
};

class PeripheralBus : public UsbBus {
 public:
  explicit PeripheralBus(std::map<std::string, std::shared_ptr<UsbPeripheral>> ports)
      : ports_(std::move(ports)) {}

  absl::StatusOr<std::vector<std::string>> Find(UsbId id) override {
    std::vector<std::string> found;
    for (const auto& [port, peripheral] : ports_) {
      if (peripheral->id() == id) found.push_back(port);
    }
    return found;
  }

  absl::StatusOr<std::unique_ptr<UsbConnection>> Open(const std::string& port) override {
    return std::make_unique<PeripheralConnection>(ports_.at(port));
  }

 private:
  std::map<std::string, std::shared_ptr<UsbPeripheral>> ports_;
};

}  // namespace

std::unique_ptr<UsbBus> EmulatedUsbBus(
    std::map<std::string, std::shared_ptr<UsbPeripheral>> ports) {
  return std::make_unique<PeripheralBus>(std::move(ports));
}

}  // namespace blinktrack
