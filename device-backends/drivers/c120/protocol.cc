#include "device-backends/drivers/c120/protocol.h"

#include <algorithm>

namespace blinktrack::c120 {
namespace {

uint8_t Low(int value) { return value & 0xff; }
uint8_t High(int value) { return value >> 8 & 0xff; }

// The exposure latch shares imager register 0 with the rate, so both are written together.
Command LatchExposure(int rate_code) {
  return WriteImager(kControl, kLatch | kNewExposure | rate_code << 3);
}

}  // namespace

int RateCodeFor(int rate_hz) {
  const auto fast_enough = std::ranges::count_if(kRatesHz, [&](int hz) { return hz >= rate_hz; });
  return std::max(0, static_cast<int>(fast_enough) - 1);
}

std::optional<Run> ReadSegment(std::span<const uint8_t, kWordBytes> segment) {
  const auto high_bits = [flags = segment[3]](int bit) {
    return (flags >> bit & 1) << 8 | (flags >> (bit + 3) & 1) << 9;
  };
  // The sources disagree on which pair of flags belongs to which end. A run never ends before it
  // starts, so the lower pair is the start's.
  const Run run = {.row = segment[0] | high_bits(2),
                   .first = segment[1] | std::min(high_bits(0), high_bits(1)),
                   .last = segment[2] | std::max(high_bits(0), high_bits(1))};
  if (run.first > run.last) return std::nullopt;
  return run;
}

Command SetLed(Led led, bool on) { return {kSetLeds, Low(on ? led : 0), led}; }
Command VideoOn() { return {kSetVideo, 0x00}; }
Command VideoOff() { return {kSetVideo, 0x01}; }
Command SetThreshold(int threshold) { return {kSetThreshold, Low(threshold), 0x01, 0x00}; }

Command WriteFpga(FpgaRegister address, int value) {
  return {kWriteFpga, address, 0x0f, High(value), Low(value)};
}

Command WriteImager(ImagerRegister address, int value) {
  return {kWriteImager, 0x40, address, Low(value), 0x00, 0x00};
}

Commands QuietSequence() {
  return {VideoOff(), {kFlush}, SetLed(kInfraredRing, false), SetLed(kGreenLed, false), {kHalt}};
}

Commands StartSequence(const Configuration& configuration) {
  const Configuration& c = configuration;
  Commands commands = {
      WriteFpga(kUnknownStartUp, 0),
      VideoOff(),
      {kFlush},
      SetThreshold(c.threshold),

      // Mohaghegh's sequence omits these registers, which would keep the last program's values.
      WriteImager(kExposureLow, Low(c.exposure_lines)),
      WriteImager(kExposureHigh, High(c.exposure_lines)),
      LatchExposure(RateCodeFor(c.frame_rate_hz)),
      WriteFpga(kDecimation, c.decimation),
      WriteFpga(kMinRunLength, c.min_run_length),
      WriteFpga(kMaxRunLength, c.max_run_length),
      WriteFpga(kWindowLeft, c.window_left),
      WriteFpga(kWindowRight, c.window_right),
      WriteFpga(kWindowTop, c.window_top),
      WriteFpga(kWindowBottom, c.window_bottom),

      VideoOff(),
      WriteFpga(kVideoMode, c.greyscale ? 1 : 0),
      {kFlush},
      VideoOn(),
      WriteFpga(kCameraId, c.camera_id),
      VideoOn(),
      {kFlush},
      SetLed(kGreenLed, c.green_led),
      SetLed(kRedLed, c.red_led),
      SetLed(kCaseLed, c.case_led),
  };
  if (c.infrared_ring) {
    // This register is inferred, so it is written only when the ring is on.
    commands.push_back(WriteFpga(kInfraredBrightness, c.infrared_brightness));
    commands.push_back(SetLed(kInfraredRing, true));
  }
  return commands;
}

Commands StopSequence() {
  return {VideoOff(),
          {kFlush},
          SetLed(kGreenLed, false),
          SetLed(kInfraredRing, false),
          SetLed(kRedLed, false),
          SetLed(kCaseLed, false),
          {kHalt}};
}

std::optional<Information> ReadInformation(ByteSpan reply) {
  if (reply.size() < 7 || reply[1] != kInformationReply) return std::nullopt;
  Information information = {.serial = reply[5] << 8 | reply[6]};
  if (reply.size() > 9) information.revision = reply[7];  // The 9-byte form has none.
  return information;
}

std::optional<CameraStatus> ReadStatus(ByteSpan reply) {
  if (reply.size() < 7 || reply[1] != kStatusReply) return std::nullopt;
  return CameraStatus{.fpga_loaded = reply[3] == 1};
}

}  // namespace blinktrack::c120
