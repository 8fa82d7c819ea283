// The OptiTrack FLEX C120's USB protocol, after Navid Mohaghegh's 2010 report and the linuxtrack
// project's work on related cameras. docs/devices/c120.md says which facts are inferred.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "device-backends/core/observations.h"
#include "device-backends/transport/usb.h"

namespace blinktrack::c120 {

inline constexpr UsbId kUsbId = {0x131d, 0x0126};
inline constexpr uint8_t kCommandEndpoint = 0x02;
inline constexpr uint8_t kReplyEndpoint = 0x84;
inline constexpr uint8_t kDataEndpoint = 0x86;

inline constexpr CellGrid kGrid = {
    .width = 355, .height = 290, .cells_per_pixel = 2, .first_column = 80, .first_row = 12};
inline constexpr Duration kLatency = std::chrono::milliseconds(9);

// The imager reads 290 rows in a frame of 400 lines. A longer exposure than the difference makes
// the bottom rows see the next slot's pens.
inline constexpr int kLinesPerFrame = 400;
inline constexpr int kMaxLeakFreeExposureLines = kLinesPerFrame - kGrid.height;

// Frames a second, by rate code.
inline constexpr std::array<int, 10> kRatesHz = {120, 80, 60, 48, 40, 24, 20, 16, 12, 8};

// The code of the slowest hardware rate that is at least `rate_hz`.
int RateCodeFor(int rate_hz);

// A data packet is a header, any number of segments, a trailer and a length, four bytes each.
inline constexpr size_t kWordBytes = 4;
inline constexpr uint8_t kHeaderCheck = 0xaa;  // What the header's bytes XOR to.
inline constexpr uint8_t kTrailerCheck = 0x0f;
inline constexpr uint8_t kSegmentFrame = 0;

// Returns the run in a segment, or nothing if it ends before it starts.
std::optional<Run> ReadSegment(std::span<const uint8_t, kWordBytes> segment);

enum Opcode : uint8_t {
  kSetLeds = 0x10,
  kFlush = 0x12,
  kHalt = 0x13,
  kSetVideo = 0x14,
  kSetThreshold = 0x15,
  kGetInformation = 0x17,
  kWriteFpga = 0x19,
  kGetStatus = 0x1d,
  kWriteImager = 0x23,
};

enum Led : uint8_t { kRedLed = 0x10, kGreenLed = 0x20, kCaseLed = 0x40, kInfraredRing = 0x80 };

enum FpgaRegister : uint8_t {
  kVideoMode = 0x03,
  kInfraredBrightness = 0x04,
  kCameraId = 0x07,
  kWindowLeft = 0x08,
  kWindowRight = 0x09,
  kWindowTop = 0x0a,
  kWindowBottom = 0x0b,
  kDecimation = 0x0c,
  kMinRunLength = 0x0e,
  kMaxRunLength = 0x0f,
  kUnknownStartUp = 0x14,
};

enum ImagerRegister : uint8_t { kControl = 0x00, kExposureLow = 0x1c, kExposureHigh = 0x1d };
inline constexpr uint8_t kLatch = 0x80;
inline constexpr uint8_t kNewExposure = 0x04;

enum ReplyType : uint8_t { kStatusReply = 0x20, kInformationReply = 0x40 };

using Command = Bytes;
using Commands = std::vector<Command>;

Command SetLed(Led led, bool on);
Command VideoOn();
Command VideoOff();
Command SetThreshold(int threshold);
Command WriteFpga(FpgaRegister address, int value);
Command WriteImager(ImagerRegister address, int value);

// The camera's settings. Lengths and the window are in wire units: half pixels and rows.
struct Configuration {
  int threshold;
  int exposure_lines;
  int frame_rate_hz;
  int decimation;
  int min_run_length;
  int max_run_length;
  int window_left;
  int window_right;
  int window_top;
  int window_bottom;
  int camera_id;
  bool greyscale;
  bool green_led;
  bool red_led;
  bool case_led;
  bool infrared_ring;
  int infrared_brightness;

  int hardware_rate_hz() const { return kRatesHz.at(RateCodeFor(frame_rate_hz)); }
  bool operator==(const Configuration&) const = default;
};

// The part of the start sequence before the queries. It leaves the video off.
Commands QuietSequence();
// The rest of the start sequence, with every setting written while the video is off.
Commands StartSequence(const Configuration& configuration);
Commands StopSequence();

struct Information {
  int serial = 0;
  std::optional<int> revision;
};

struct CameraStatus {
  bool fpga_loaded = false;
};

std::optional<Information> ReadInformation(ByteSpan reply);
std::optional<CameraStatus> ReadStatus(ByteSpan reply);

}  // namespace blinktrack::c120
