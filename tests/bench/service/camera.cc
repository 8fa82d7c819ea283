#include "tests/bench/service/camera.h"

#include "blinktrack/client.h"
#include "clients/cli/stage_times.h"
#include "device-backends/core/jpeg.h"
#include "device-backends/drivers/v4l2/driver.h"
#include "device-backends/simulation/display_picture.h"
#include "device-backends/simulation/emulated_uvc.h"
#include "server/hub/sample_messages.h"
#include "tests/bench/service/bench_servers.h"
#include "tests/bench/service/load_clients.h"
#include "tests/bench/service/server_process.h"

namespace blinktrack::test {
namespace {

constexpr int kCameraRateHz = 60;
constexpr Duration kFramePeriod = FromSeconds(1.0 / kCameraRateHz);
constexpr int kFilmFrames = 120;
constexpr int kJpegQuality = 85;
constexpr std::chrono::seconds kCameraRunLength{15};

// Plays ready-made JPEGs in a loop. A frame's stamp is the time at which it was complete.
class JpegLoop : public UvcPeripheral {
 public:
  JpegLoop(const std::vector<Bytes>& frames, UvcFormat format)
      : frames_(frames), format_(std::move(format)) {}

  UvcFormat SetFormat(const UvcFormat& /*wanted*/) override { return format_; }
  void SetStreaming(bool /*streaming*/, Time now) override { next_ = now; }
  Time NextFrame(Time /*now*/) const override { return next_; }

  std::optional<UvcFrame> TakeFrame(Time now) override {
    if (now < next_) return std::nullopt;
    const int64_t skipped = (now - next_) / kFramePeriod;
    next_ += (skipped + 1) * kFramePeriod;
    index_ = (index_ + skipped + 1) % frames_.size();
    return UvcFrame{now, next_ - kFramePeriod, frames_[index_], static_cast<uint64_t>(skipped)};
  }

 private:
  const std::vector<Bytes>& frames_;
  const UvcFormat format_;
  Time next_;
  size_t index_ = 0;
};

uint64_t SkippedFramesIn(const v1::ListDevicesResponse& room) {
  uint64_t skipped = 0;
  for (const v1::Device& device : room.devices()) skipped += device.skipped_frames();
  return skipped;
}

void MeasureCameraRoom(int cameras, int width, int height) {
  const BenchServer server(
      {"camera-server", std::to_string(cameras), std::to_string(width), std::to_string(height)});
  Client client(fmt::format("127.0.0.1:{}", server.port));
  SleepUntil(Now() + 1s);
  const v1::ListDevicesResponse before = client.ListDevices();
  const double cpu_before_s = CpuSecondsOf(server.process);
  DeliveryStats stats;
  const Time end = Now() + kCameraRunLength;
  for (const v1::PointerFrame& frame : client.Pointers()) {
    stats.delays_us.push_back(1e6 * ToSeconds(Now() - TimeOf(frame.header().capture_time())));
    if (Now() > end) break;
  }
  const v1::ListDevicesResponse after = client.ListDevices();
  fmt::print(
      "{} at {}x{} and {} Hz: median {:.2f} ms, 99th percentile {:.2f} ms, {} frames and {} "
      "skipped, {:.2f} cores\n  means in ms:",
      cameras, width, height, kCameraRateHz, stats.Percentile(0.5) / 1000,
      stats.Percentile(0.99) / 1000, stats.delays_us.size(),
      SkippedFramesIn(after) - SkippedFramesIn(before),
      (CpuSecondsOf(server.process) - cpu_before_s) / ToSeconds(kCameraRunLength));
  for (const cli::StageMean& mean : cli::StageMeansOf("cam0", before, after))
    fmt::print(" {} {:.3f}", mean.stage, 1000 * mean.seconds);
  fmt::print("\n");
}

}  // namespace

void RunCameraServer(int cameras, int width, int height) {
  scene::DisplayPicture picture(
      {std::make_shared<scene::WallScene>(std::vector<std::string>(3, "1"), 0, Time())});
  std::vector<Bytes> frames(kFilmFrames);
  for (int i = 0; i < kFilmFrames; ++i)
    frames[i] =
        EncodeJpeg(picture.Take({width, height}, Time((i + 1) * kFramePeriod)), kJpegQuality);

  std::string toml;
  for (int i = 0; i < cameras; ++i) {
    toml += fmt::format(
        "[[device]]\nid = 'cam{0}'\ntype = 'v4l2'\nport = '/dev/video{0}'\n"
        "settings = {{ subtract_background = true }}\n"
        "[[wall]]\nid = 'wall{0}'\ncameras = ['cam{0}']\nschedule = 'steady'\n",
        i);
  }
  Config config = ConfigOf(toml);
  for (DeviceConfig& device : config.devices) {
    device.type.make_driver = [&](const DriverContext& context) {
      return v4l2::MakeDriver(
          EmulatedUvc(std::make_shared<JpegLoop>(frames, UvcFormat{"MJPG", width, height})),
          *context.wire);
    };
  }
  ServeRoom(config);
}

void MeasureCameras() {
  fmt::print("From MJPEG webcams' finished frames to a client (target: four at 720p skip none)\n");
  MeasureCameraRoom(1, 1920, 1080);
  MeasureCameraRoom(4, 1280, 720);
}

}  // namespace blinktrack::test
