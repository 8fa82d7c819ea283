#include "device-backends/drivers/grasshopper/emulator/emulator.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace blinktrack::grasshopper {
namespace {

constexpr uint32_t kShutterValues = 0x910;
constexpr uint32_t kGainValues = 0x920;
constexpr uint32_t kAllEmbedded = 0x3ff;
constexpr Duration kPulsePeriod = std::chrono::milliseconds(100);
// How many frames the host's buffers hold for a late reader.
constexpr size_t kFramesInFlight = 4;
constexpr double kWellExposedS = 0.005;

}  // namespace

Emulator::Emulator(scene::SceneView view, Unit unit)
    : unit_(unit), picture_(std::move(view)), random_(unit.guid % 1000 + 1) {
  registers_ = {{kFormats, 0xe0000000},
                {kTriggerInquiry, 0x8ff18002},
                {kRate, 3 << 29},
                {kMode, 5U << 29},
                {kFormat, 0},
                {kIsoDataRegister, 2 << 24},
                {kPower, kTopBit},
                {kTransmission, 0},
                {kTrigger, kTopBit},
                {kPinDirections, 0xc0000000},
                {kFrameBuffer, kTopBit},
                {kFrameInfo, kTopBit | kAllEmbedded << 16}};
  for (const VideoMode& mode : kVideoModes) {
    registers_[kModes + 4 * mode.format] |= kTopBit >> mode.mode;
    for (uint32_t code = 0; RateOf(code) <= 60 && mode.PacketBytes(RateOf(code)) <= 8192; ++code) {
      registers_[kRates + 32 * mode.format + 4 * mode.mode] |= kTopBit >> code;
    }
  }
  for (const auto& [feature, address, minimum, maximum] :
       {std::tuple(kShutter, kShutterValues, 2e-5F, 0.5F), {kGain, kGainValues, -3.0F, 24.0F}}) {
    registers_[feature] = kTopBit | kOn | kAutomatic;
    registers_[feature - kAbsoluteInquiryOffset] = (kCommandBase + address) / 4;
    registers_[address] = registers_[address + 8] = std::bit_cast<uint32_t>(minimum);
    registers_[address + 4] = std::bit_cast<uint32_t>(maximum);
  }
}

std::optional<uint32_t> Emulator::Read(uint32_t offset, Time now) {
  RunUntil(now);
  if (offset == kSoftwareTrigger)
    return fired_at_ || ToSeconds(now - last_exposure_) < 1 / rate_hz() ? kTopBit : 0;
  if (offset == kFrameBuffer) return registers_[offset] | capacity() << 8 | ring_.size();
  if (offset == kShutterValues + 4 && !IsOn(kTrigger, kOn))
    return std::bit_cast<uint32_t>(static_cast<float>(std::min(0.5, 1 / rate_hz())));
  return registers_.contains(offset) ? std::optional(registers_[offset]) : std::nullopt;
}

bool Emulator::Write(uint32_t offset, uint32_t value, Time now) {
  const bool busy = Read(kSoftwareTrigger, now) != 0;
  if (offset == kSoftwareTrigger) {
    if (!busy && IsOn(kTrigger, kOn) &&
        (registers_[kTrigger] >> kSourceShift & 7) == kSoftwareSource)
      fired_at_ = now;
    return true;
  }
  if (!registers_.contains(offset) || offset < kRate) return false;
  if (offset == kFrameBuffer) {
    CommandBuffer(value, now);
    return true;
  }
  uint32_t& stored = registers_[offset];
  if ((offset == kRate || offset == kMode || offset == kFormat) && value != stored) ring_.clear();
  if (offset == kTransmission && value == 0) sending_.clear();
  if (offset == kTrigger && !IsOn(kTrigger, kOn)) value = (stored & ~kOn) | (value & kOn);
  if (offset == kFrameInfo) value = (stored & ~kAllEmbedded) | (value & kAllEmbedded);
  stored = value;
  return true;
}

// Turning hold off does not empty the ring, since no document says that it does.
void Emulator::CommandBuffer(uint32_t value, Time now) {
  const bool was_holding =
      (std::exchange(registers_[kFrameBuffer], kTopBit | (value & kOn)) & kOn) != 0;
  const size_t removed = value & 0xff;
  if (!was_holding || !IsOn(kFrameBuffer, kOn) || removed > ring_.size()) return;
  const Exposure exposure = removed == 0 ? last_sent_ : ring_[removed - 1];
  ring_.erase(ring_.begin(), ring_.begin() + static_cast<ptrdiff_t>(removed));
  Transmit(exposure, now);
}

int Emulator::bandwidth_units() const {
  return BandwidthUnits(mode().PacketBytes(rate_hz()),
                        registers_.at(kIsoDataRegister) == (kIso1394b | 3) ? 800 : 400);
}

Time Emulator::NextFrame() const {
  return std::min(NextExposure(), sending_.empty() ? Time::max() : sending_.front().done);
}

std::optional<FirewirePeripheral::Transmission> Emulator::TakeFrame(Time now) {
  RunUntil(now);
  if (sending_.empty() || sending_.front().done > now) return std::nullopt;
  const auto [time, counter] = sending_.front().exposure;
  sending_.pop_front();
  std::uniform_real_distribution<double> chance;
  const double draw = chance(random_);
  if (draw < unit_.loss / 2) return std::nullopt;

  const double brightness =
      Absolute(kShutterValues + 8) / kWellExposedS * std::pow(10, Absolute(kGainValues + 8) / 20);
  Bytes& pixels = picture_.Take(mode().width, mode().height, brightness,
                                time - FromSeconds(Absolute(kShutterValues + 8) / 2), counter);
  uint8_t* next = pixels.data();
  for (uint32_t item = 1; item <= kAllEmbedded; item <<= 1) {
    if (!IsOn(kFrameInfo, item)) continue;
    PutWord(item == 1 ? EmulatedFirewireBus::CycleTimerAt(time) : item == 0x40 ? counter : 0, next);
    next += 4;
  }
  if (chance(random_) < unit_.damage) pixels[pixels.size() / 2 + random_() % 1000] ^= 0xff;
  return Transmission{{pixels.data(), mode().width, mode().height, mode().width},
                      draw < unit_.loss};
}

const VideoMode& Emulator::mode() const {
  const auto* found = std::ranges::find_if(kVideoModes, [this](const VideoMode& each) {
    return each.format == registers_.at(kFormat) >> 29 && each.mode == registers_.at(kMode) >> 29;
  });
  return found == kVideoModes.end() ? kVideoModes[0] : *found;
}

float Emulator::Absolute(uint32_t address) const {
  return std::bit_cast<float>(registers_.at(address));
}

size_t Emulator::capacity() const {
  return std::min<size_t>(255, unit_.ring_bytes / mode().width / mode().height);
}

// When the next exposure ends.
Time Emulator::NextExposure() const {
  if (fired_at_) return *fired_at_ + FromSeconds(Absolute(kShutterValues + 8));
  if (!IsOn(kTransmission, kTopBit) && !IsOn(kFrameBuffer, kOn)) return Time::max();
  const Duration period = FromSeconds(1 / rate_hz());
  const Time ready = std::max(last_exposure_ + period, now_ + Duration(1));
  if (!IsOn(kTrigger, kOn)) return ready;
  if ((registers_.at(kTrigger) >> kSourceShift & 7) != 0 || IsOn(kPinDirections, kTopBit))
    return Time::max();
  return Time((ready.time_since_epoch() + kPulsePeriod - Duration(1)) / kPulsePeriod *
              kPulsePeriod);
}

void Emulator::RunUntil(Time now) {
  now_ = std::max(now_, now - std::chrono::seconds(10));
  for (Time time = NextExposure(); time <= now; time = NextExposure()) Expose(now_ = time);
  now_ = std::max(now_, now);
}

void Emulator::Expose(Time time) {
  fired_at_.reset();
  last_exposure_ = time;
  const Exposure exposure = {time, counter_++};
  if (!IsOn(kFrameBuffer, kOn)) return Transmit(exposure, time);
  ring_.push_back(exposure);
  if (ring_.size() > capacity()) ring_.pop_front();
}

void Emulator::Transmit(const Exposure& exposure, Time time) {
  last_sent_ = exposure;
  if (!IsOn(kTransmission, kTopBit) || sending_.size() >= kFramesInFlight) return;
  const Time start = sending_.empty() ? time : std::max(time, sending_.back().done);
  sending_.push_back({exposure, start + FromSeconds(mode().packets_at_1_hz / rate_hz() / 8000)});
}

}  // namespace blinktrack::grasshopper
