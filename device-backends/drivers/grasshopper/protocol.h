// The Grasshopper's registers: IIDC's, and Point Grey's own from its note TAN2007004. Their
// documents count bits from the top, so these are masks.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "device-backends/core/wire.h"

namespace blinktrack::grasshopper {

enum Register : uint16_t {
  kFormats = 0x100,  // These three have a bit for each supported value, from the top bit.
  kModes = 0x180,
  kRates = 0x200,
  kTriggerInquiry = 0x530,
  kRate = 0x600,  // These three hold a number in their top three bits.
  kMode = 0x604,
  kFormat = 0x608,
  kPower = 0x610,
  kTransmission = 0x614,
  kSoftwareTrigger = 0x62c,  // Reads as busy until the camera can take another trigger.
  kShutter = 0x81c,
  kGain = 0x820,
  kTrigger = 0x830,
  kPinDirections = 0x11f8,  // A bit for each pin that is an output, from the top bit.
  kFrameBuffer = 0x12e8,
  kFrameInfo = 0x12f8,
};

inline constexpr uint32_t kTopBit = 0x80000000;  // Present, on or busy.
inline constexpr uint32_t kOn = 0x02000000;      // Of a feature, the trigger, or the buffer's hold.

// A feature's absolute inquiry register lies this far below its control register. It holds the
// address, in words, of three floats: the minimum, the maximum and the value. That address is
// kCommandBase bytes higher than the same register's offset here.
inline constexpr uint32_t kAbsoluteInquiryOffset = 0x100;
inline constexpr uint32_t kCommandBase = 0xf00000;
inline constexpr uint32_t kAbsoluteControl = 0x40000000;
inline constexpr uint32_t kAutomatic = 0x01000000;

inline constexpr uint32_t kHasSoftwareTrigger = 0x00010000;
inline constexpr uint32_t kActiveHigh = 0x01000000;
inline constexpr int kSourceShift = 21;
inline constexpr uint32_t kSoftwareSource = 7;
inline constexpr int kTriggerModeShift = 16;
inline constexpr uint32_t kOverlappedMode = 14;

// The kFrameInfo bits that put a time stamp and a counter in a frame's first eight pixels.
inline constexpr uint32_t kStampAndCounter = 0x41;
inline constexpr int kEmbeddedBytes = 8;

// One of IIDC's fixed modes of 8-bit grey.
struct VideoMode {
  int width;
  int height;
  uint32_t format;
  uint32_t mode;
  int packets_at_1_hz;  // A frame has this many packets, divided by the rate.

  std::string name() const;
  int PacketBytes(double rate_hz) const {
    return static_cast<int>(width * height * rate_hz / packets_at_1_hz);
  }
};

inline constexpr std::array<VideoMode, 5> kVideoModes = {{{640, 480, 0, 5, 7200},
                                                          {800, 600, 1, 2, 7200},
                                                          {1024, 768, 1, 5, 7680},
                                                          {1280, 960, 2, 2, 7200},
                                                          {1600, 1200, 2, 5, 7200}}};

inline constexpr int kRateCodes = 8;
constexpr double RateOf(uint32_t code) { return 1.875 * (1 << code); }

// Converts a reading of the bus's cycle timer. Nothing if its fields are out of range.
inline constexpr Duration kBusClockWrap = std::chrono::seconds(128);
std::optional<Duration> BusTimeOf(uint32_t cycle_timer);

struct Embedded {
  Duration bus_time;
  uint32_t counter;
};

// Nothing if the time stamp's fields are out of range, as in a misaligned frame.
std::optional<Embedded> EmbeddedIn(const Image& image);

// Converts a stamp to host time, given one reading of both clocks less than 127 s after it.
Time HostTimeOf(Duration stamp, Duration bus_now, Time now);

uint32_t WordAt(const uint8_t* bytes);
void PutWord(uint32_t word, uint8_t* bytes);

}  // namespace blinktrack::grasshopper
