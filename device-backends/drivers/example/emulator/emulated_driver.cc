#include "device-backends/drivers/example/emulator/emulated_driver.h"

#include "device-backends/drivers/example/type.h"
#include "device-backends/simulation/emulated_serial.h"

namespace blinktrack::example {
namespace {

constexpr std::chrono::milliseconds kFramePeriod{20};

class Emulator : public SerialPeripheral {
 public:
  explicit Emulator(scene::SceneView view) : view_(std::move(view)) {}

  int baud() const override { return kBaud; }
  void Receive(ByteSpan bytes, Time now) override {
    if (TextOf(bytes).starts_with('T')) next_frame_ = now;
  }
  Time NextSend() const override { return next_frame_; }

  Bytes Send(Time now) override {
    if (now < next_frame_) return {};
    next_frame_ = now + kFramePeriod;
    const scene::WallPoint pen = view_.wall->PenPosition(0, now);
    const std::string line =
        view_.wall->ButtonHeld(0, now)
            ? fmt::format("{:.0f},{:.0f}\n", pen.x * (kWidth - 1), pen.y * (kHeight - 1))
            : "-\n";
    return {line.begin(), line.end()};
  }

 private:
  const scene::SceneView view_;
  Time next_frame_ = Time::max();
};

}  // namespace

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  return MakeDriver(EmulatedSerial(std::make_shared<Emulator>(view)), context);
}

}  // namespace blinktrack::example
