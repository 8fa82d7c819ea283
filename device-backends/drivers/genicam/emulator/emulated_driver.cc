#include "device-backends/drivers/genicam/emulator/emulated_driver.h"

#include <cmath>

#include "device-backends/drivers/genicam/driver.h"
#include "device-backends/simulation/wall_picture.h"

namespace blinktrack::genicam {
namespace {

constexpr double kWellExposedUs = 2000;
constexpr std::chrono::milliseconds kTriggerWait{10};
// The sensor misses the triggers that it is further behind than this.
constexpr std::chrono::milliseconds kMaxLag{30};

class Sensor {
 public:
  explicit Sensor(const scene::SceneView& view) : cable_(view.wall->cable()), picture_(view) {}

  std::optional<uint64_t> Expose(const FakeExposure& wanted) {
    const Duration shutter = FromSeconds(1e-6 * wanted.exposure_us);
    const std::optional<Time> start = wanted.triggered ? AwaitTrigger(shutter) : Now() - shutter;
    if (!start) return std::nullopt;
    const double brightness = wanted.exposure_us / kWellExposedUs * std::pow(10, wanted.gain / 20);
    const Bytes& grey =
        picture_.Take(FakeExposure::kSensorWidth, FakeExposure::kSensorHeight, brightness,
                      *start + shutter / 2, cable_->timing().NearestTo(*start));
    // In each of the fake camera's formats, a grey pixel has the same level in every byte.
    uint8_t* out = wanted.bytes.data();
    for (int y = wanted.y; y < wanted.y + wanted.height; ++y) {
      const ByteSpan row =
          ByteSpan(grey).subspan(size_t{FakeExposure::kSensorWidth} * y + wanted.x, wanted.width);
      if (wanted.bytes_per_pixel == 1) {
        out = std::ranges::copy(row, out).out;
      } else {
        for (const uint8_t level : row) out = std::fill_n(out, wanted.bytes_per_pixel, level);
      }
    }
    return start->time_since_epoch().count();
  }

 private:
  // Returns the pulse's time once its exposure has ended.
  std::optional<Time> AwaitTrigger(Duration shutter) {
    const scene::ExposureTiming pulses = cable_->timing();
    const Time pulse =
        pulses.TimeOf(pulses.FirstAfter(std::max(busy_until_, Now() - shutter - kMaxLag)));
    const Time give_up = Now() + kTriggerWait;
    SleepUntil(pulses.triggered ? std::min(pulse + shutter, give_up) : give_up);
    if (!pulses.triggered || pulse + shutter > give_up) return std::nullopt;
    busy_until_ = pulse + shutter;
    return pulse;
  }

  std::shared_ptr<scene::SyncCable> cable_;
  scene::WallPicture picture_;
  Time busy_until_;
};

}  // namespace

std::unique_ptr<Driver> MakeEmulatedDriver(const scene::SceneView& view,
                                           const DriverContext& context) {
  const GenicamSelector selector = {
      .fake = std::bind_front(&Sensor::Expose, std::make_shared<Sensor>(view))};
  return MakeDriver(std::bind_front(OpenGenicam, selector), *context.wire);
}

}  // namespace blinktrack::genicam
