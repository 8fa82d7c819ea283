#include "device-backends/drivers/dk2/emulator/camera_emulator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "device-backends/drivers/dk2/emulator/emulated_leds.h"

namespace blinktrack::dk2 {
namespace {

constexpr Duration kFreeRunningPeriod = std::chrono::microseconds(16667);
constexpr Duration kFirstByteDelay = std::chrono::microseconds(1100);
constexpr Duration kLastByteDelay = std::chrono::microseconds(16200);
// A host that reads nothing for longer loses frames.
constexpr Duration kMaxBufferedTime = 4 * kFreeRunningPeriod;

// The peak of a dim LED that faces the camera, at the default settings.
constexpr double kDimPeak = 300;
constexpr double kBrightFactor = 2.5;

Bytes RenderBackground() {
  Bytes picture(size_t{kWidth} * kHeight);
  std::minstd_rand random;
  std::ranges::generate(picture, [&] { return 8 + random() % 6; });
  const auto fill = [&](int left, int top, int width, int height, uint8_t level) {
    for (int y = top; y < top + height; ++y) std::fill_n(&picture[y * kWidth + left], width, level);
  };
  fill(30, 25, 70, 90, 250);  // The window.
  fill(660, 420, 4, 4, 220);  // The standby light.
  return picture;
}

void DrawLed(Bytes& picture, double x, double y, double sigma, double peak) {
  const double reach = 4 * sigma;
  const auto clamped = [](double place, int size) {
    return static_cast<int>(std::clamp<double>(place, 0, size));
  };
  for (int row = clamped(y - reach, kHeight); row < clamped(y + reach + 1, kHeight); ++row) {
    for (int column = clamped(x - reach, kWidth); column < clamped(x + reach + 1, kWidth);
         ++column) {
      const double squared = (column - x) * (column - x) + (row - y) * (row - y);
      uint8_t& pixel = picture[row * kWidth + column];
      pixel = static_cast<uint8_t>(
          std::min(255.0, pixel + peak * std::exp(-squared / (2 * sigma * sigma))));
    }
  }
}

// The real record IDs and CRC are unknown, and are left as zeros.
Bytes CalibrationBlock(const Lens& lens) {
  Bytes block(kCalibrationBytes);
  WriteUnsigned(block, 0, 4, 0xe2978900);
  WriteUnsigned(block, 4, 2, 122);
  WriteUnsigned(block, 6, 2, 1);
  WriteUnsigned(block, 8, 2, 9);
  size_t record = 14;
  for (const double value :
       {lens.fx, lens.fy, lens.cx, lens.cy, lens.k1, lens.k2, lens.p1, lens.p2, lens.k3}) {
    WriteUnsigned(block, record + 2, 2, sizeof(value));
    WriteUnsigned(block, record + 4, 4, std::bit_cast<uint64_t>(value));
    WriteUnsigned(block, record + 8, 4, std::bit_cast<uint64_t>(value) >> 32);
    record += 12;
  }
  return block;
}

}  // namespace

CameraEmulator::CameraEmulator(const scene::HeadScene& head,
                               std::shared_ptr<const HeadsetEmulator> headset, Unit unit)
    : head_(head), headset_(std::move(headset)), unit_(unit), background_(RenderBackground()) {
  for (const auto& [address, value] : FreeRunningSequence()) registers_.at(address) = value;
  registers_[kChipVersion] = kMt9v034;
  registers_[kReadMode] = 0x0310;
  registers_[kAutomaticControls] = 3;
}

UvcFormat CameraEmulator::SetFormat(const UvcFormat& /*wanted*/) {
  if (unit_.claims_yuyv) return {"YUYV", kWidth / 2, kHeight, kWidth};
  return {"GREY", kWidth, kHeight, kWidth};
}

void CameraEmulator::SetStreaming(bool streaming, Time now) {
  const std::scoped_lock lock(mutex_);
  streaming_ = streaming;
  last_exposure_ = now;
}

Time CameraEmulator::NextFrame(Time now) const {
  const std::scoped_lock lock(mutex_);
  const std::optional<Pulse> pulse = NextExposure(now);
  return pulse ? pulse->start + kLastByteDelay : now + kLastByteDelay;
}

std::optional<UvcFrame> CameraEmulator::TakeFrame(Time now) {
  const std::scoped_lock lock(mutex_);
  const std::optional<Pulse> pulse = NextExposure(now);
  if (!pulse || pulse->start + kLastByteDelay > now) return std::nullopt;
  last_exposure_ = pulse->start;
  Render(*pulse);
  return UvcFrame{now, pulse->start + kFirstByteDelay, picture_};
}

// A free-running exposure misses the flash.
std::optional<CameraEmulator::Pulse> CameraEmulator::NextExposure(Time now) const {
  if (!streaming_) return std::nullopt;
  const Time after = std::max(last_exposure_, now - kMaxBufferedTime);
  if (registers_[kChipControl] != kTriggered) return Pulse{.start = after + kFreeRunningPeriod};
  return unit_.sync_cable ? headset_->PulseAfter(after) : std::nullopt;
}

void CameraEmulator::Render(const Pulse& pulse) {
  picture_ = background_;
  const double lit_us = std::min<double>(
      pulse.on_time_us, ShutterMicroseconds(registers_[kShutterRows], registers_[kShutterClocks]));
  const double dim_peak = kDimPeak * lit_us / 350 * pulse.duty / 127 * registers_[kAnalogGain] / 16;
  const Time middle = pulse.start + FromSeconds(lit_us * 0.5e-6);
  for (const LedModel::Led& led : EmulatedLeds().leds) {
    const auto [point, facing] = head_.SightingAt(middle, led.position, led.normal);
    if (facing < 0.1 || point[2] < 0.2) continue;
    const auto [x, y] = unit_.lens.PixelOf(point[0] / point[2], point[1] / point[2]);
    const bool bright = pulse.phase == 255 || (led.code >> pulse.phase & 1) != 0;
    DrawLed(picture_, (registers_[kReadMode] & 0x20) != 0 ? x : kWidth - 1 - x,
            (registers_[kReadMode] & 0x10) != 0 ? y : kHeight - 1 - y, 0.5 + 1.2 / point[2],
            dim_peak * facing * (bright ? kBrightFactor : 1));
  }
}

bool CameraEmulator::SetExtension(ExtensionControl control, ByteSpan bytes) {
  const std::scoped_lock lock(mutex_);
  const auto is = [&](ExtensionControl known, size_t size) {
    return control.unit == known.unit && control.selector == known.selector && bytes.size() == size;
  };
  if (is(kSensorControl, 6)) {
    replies_[control.selector] = AnswerSensor(bytes);
  } else if (is(kEepromControl, kEepromExchangeBytes)) {
    replies_[control.selector] = AnswerEeprom(bytes);
  } else if (is(kStartUpControl, 3)) {
    replies_[control.selector] =
        bytes[0] == 0x80 ? Bytes{0x80, 0xdc, 0x00} : Bytes{0xa0, 0x98, 0x00};
  } else {
    return false;
  }
  return true;
}

std::optional<Bytes> CameraEmulator::GetExtension(ExtensionControl control) {
  const std::scoped_lock lock(mutex_);
  if (!replies_.contains(control.selector)) return std::nullopt;
  return replies_.at(control.selector);
}

CameraEmulator::Registers CameraEmulator::registers() const {
  const std::scoped_lock lock(mutex_);
  return registers_;
}

Bytes CameraEmulator::AnswerSensor(ByteSpan request) {
  Bytes reply(request.size());
  if (!streaming_ || request[1] != kSensorAddress) return reply;
  uint16_t& value = registers_.at(request[2]);
  if (request[0] == kReadSensor) {
    reply = {kReadSensor, static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value), 0, 0, 0};
  } else if (request[0] == kWriteSensor) {
    value = request[3] << 8 | request[4];
    reply.assign(request.begin(), request.end());
  }
  return reply;
}

Bytes CameraEmulator::AnswerEeprom(ByteSpan request) const {
  Bytes reply(request.size());
  if (request[0] != kReadEeprom || request[1] != kEepromAddress || request[4] > kEepromChunkBytes)
    return reply;
  reply[0] = kReadEeprom;
  reply[1] = request[4];
  const Bytes block = CalibrationBlock(unit_.lens);
  for (size_t i = 0; i < request[4]; ++i) {
    const size_t offset = (request[2] << 8 | request[3]) + i - kCalibrationAddress;
    reply[2 + i] = offset < block.size() ? block[offset] : 0xff;
  }
  return reply;
}

}  // namespace blinktrack::dk2
