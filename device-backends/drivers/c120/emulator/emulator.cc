#include "device-backends/drivers/c120/emulator/emulator.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "device-backends/drivers/c120/emulator/imager.h"

namespace blinktrack::c120 {
namespace {

// Older frames are lost when the host does not read.
constexpr int64_t kFifoFrames = 16;
constexpr size_t kMaxReplies = 16;
// The greyscale format is undocumented, so noise stands in for a picture.
constexpr size_t kGreyscaleBytes = 4096;

void Append(Bytes& bytes, std::initializer_list<int> values) {
  for (const int value : values) bytes.push_back(value & 0xff);
}

Bytes BytesOf(std::initializer_list<int> values) {
  Bytes bytes;
  Append(bytes, values);
  return bytes;
}

// Bits 8 and 9 of a coordinate, placed as linuxtrack found them.
int FlagBits(int coordinate, int bit) {
  return (coordinate >> 8 & 1) << bit | (coordinate >> 9 & 1) << (bit + 3);
}

}  // namespace

Emulator::Emulator(scene::SceneView view, Unit unit)
    : view_(std::move(view)), unit_(unit), timing_{view_.wall->start()} {
  fpga_[kVideoMode] = 1;
  fpga_[kInfraredBrightness] = 15;
  fpga_[kWindowRight] = fpga_[kWindowBottom] = 1023;
  fpga_[kMaxRunLength] = 1024;
}

void Emulator::Receive(uint8_t endpoint, ByteSpan bytes, Time now) {
  if (endpoint != kCommandEndpoint) return;
  const auto is = [&](Opcode opcode, size_t size) {
    return bytes.size() == size && bytes[0] == opcode;
  };
  if (is(kSetLeds, 3)) {
    leds_ = (leds_ & ~bytes[2]) | (bytes[1] & bytes[2]);
  } else if (is(kFlush, 1)) {
    next_exposure_ = timing_.FirstAfter(now);
  } else if (is(kHalt, 1)) {
    video_on_ = false;
  } else if (is(kSetVideo, 2)) {
    if (!video_on_) next_exposure_ = timing_.FirstAfter(now);
    video_on_ = bytes[1] == 0;
  } else if (is(kSetThreshold, 4)) {
    threshold_ = std::max<int>(1, bytes[1]);
  } else if (is(kWriteFpga, 5) && bytes[2] == 0x0f) {
    fpga_.at(bytes[1]) = bytes[3] << 8 | bytes[4];
  } else if (is(kWriteImager, 6) && bytes[1] == 0x40) {
    WriteImagerRegister(bytes[2], bytes[3], now);
  } else if (is(kGetInformation, 1)) {
    replies_.push_back(BytesOf({20,
                                kInformationReply,
                                2,
                                1,
                                2,
                                unit_.serial >> 8,
                                unit_.serial,
                                6,
                                0,
                                0,
                                120,
                                355 >> 8,
                                355,
                                288 >> 8,
                                288,
                                0,
                                0,
                                0,
                                0,
                                0}));
  } else if (is(kGetStatus, 1)) {
    const int loaded = unit_.fpga_loaded ? 1 : 0;
    replies_.push_back(BytesOf({7, kStatusReply, 1, loaded, 0, 0, 1 + loaded}));
  }
  if (replies_.size() > kMaxReplies) replies_.pop_front();
}

void Emulator::WriteImagerRegister(uint8_t address, uint8_t value, Time now) {
  imager_.at(address) = value;
  if (address != kControl || (value & kLatch) == 0) return;
  if ((value & kNewExposure) != 0) {
    exposure_lines_ = imager_[kExposureHigh] << 8 | imager_[kExposureLow];
  }
  const size_t code = value >> 3 & 0x0f;
  if (code >= kRatesHz.size() || kRatesHz.at(code) == timing_.rate_hz) return;
  next_exposure_ = timing_.FirstAfter(now);
  // Cameras on one sync cable expose together, whenever each was given the rate.
  const scene::ExposureTiming common = {view_.wall->start(), 0, kRatesHz.at(code)};
  timing_ = {common.TimeOf(common.FirstAfter(timing_.TimeOf(next_exposure_))), next_exposure_,
             common.rate_hz};
  if (view_.mounting.index == 0) view_.wall->cable()->SetTiming(timing_);
}

std::optional<Time> Emulator::NextSend(uint8_t endpoint) const {
  if (endpoint == kReplyEndpoint && !replies_.empty()) return Time();  // Already due.
  if (endpoint == kDataEndpoint && video_on_ && unit_.fpga_loaded) {
    return timing_.TimeOf(next_exposure_) + kLatency;
  }
  return std::nullopt;
}

std::optional<Bytes> Emulator::Send(uint8_t endpoint, Time now) {
  if (NextSend(endpoint).value_or(Time::max()) > now) return std::nullopt;
  if (endpoint == kReplyEndpoint) {
    Bytes reply = std::move(replies_.front());
    replies_.pop_front();
    return reply;
  }
  const int64_t stride = fpga_[kDecimation] + 1;
  const int64_t waiting = (timing_.FirstAfter(now) - next_exposure_) / stride;
  const int64_t exposure = next_exposure_ + stride * std::max<int64_t>(0, waiting - kFifoFrames);
  next_exposure_ = exposure + stride;
  if (fpga_[kVideoMode] == 0) return FramePacket(exposure);
  Bytes noise(kGreyscaleBytes);
  std::ranges::generate(noise, std::minstd_rand(exposure + 1));
  return noise;
}

std::vector<Run> Emulator::VisibleRuns(int64_t exposure) const {
  // The pens follow the master camera's count, which differs from ours if the rates ever differed.
  const Shot shot = {
      .exposure = view_.wall->cable()->timing().NearestTo(timing_.TimeOf(exposure)),
      .time = timing_.TimeOf(exposure),
      .exposure_lines = exposure_lines_,
      .threshold = threshold_,
      .ring_brightness = (leds_ & kInfraredRing) != 0 ? fpga_[kInfraredBrightness] : 0};
  std::vector<Run> visible;
  for (Run run : RenderRuns(view_, shot)) {
    run.first = std::max(run.first, fpga_[kWindowLeft]);
    run.last = std::min(run.last, fpga_[kWindowRight]);
    const int length = run.last - run.first + 1;
    if (run.row >= fpga_[kWindowTop] && run.row <= fpga_[kWindowBottom] &&
        length >= std::max(1, fpga_[kMinRunLength]) && length <= fpga_[kMaxRunLength]) {
      visible.push_back(run);
    }
  }
  return visible;
}

Bytes Emulator::FramePacket(int64_t exposure) const {
  const int id = fpga_[kCameraId];
  const int counter = static_cast<uint8_t>(exposure + view_.mounting.counter_offset());
  Bytes packet = BytesOf({id, kSegmentFrame, id ^ counter ^ kHeaderCheck, counter});
  for (const Run& run : VisibleRuns(exposure)) {
    const int flags = FlagBits(run.last, 0) | FlagBits(run.first, 1) | FlagBits(run.row, 2);
    Append(packet, {run.row, run.first, run.last, flags});
  }
  Append(packet, {id, kSegmentFrame, id ^ counter ^ kTrailerCheck, counter});
  const int length = static_cast<int>(packet.size());
  Append(packet, {0, 0, length >> 8, length});
  return packet;
}

}  // namespace blinktrack::c120
