// The CMUcam2's commands, and the modes that they leave it in. docs/devices/cmucam2.md names the
// sources.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/core/wire.h"

namespace blinktrack::cmucam2 {

inline constexpr std::array kBaudRates = {115200, 57600, 38400, 19200, 9600, 4800, 2400, 1200};
inline constexpr int kMinLevel = 16;
inline constexpr int kMaxLevel = 240;
inline constexpr int kGridCells = 8;  // Cells along each side of the reference frame.

enum RawBit : uint8_t { kRawOutput = 1, kNoAcknowledgements = 2, kRawInput = 4 };
enum ServoBit : uint8_t { kSteerPan = 1, kSteerTilt = 2, kReportPan = 4, kReportTilt = 8 };
enum CountBit : uint8_t { kTrackedCount = 1, kHistogramTotal = 2 };
// The first arguments of LM and of OM.
enum LineType : uint8_t { kTrackLines, kMeanLines, kDifferenceLines };
enum MaskType : uint8_t {
  kTrackMask,
  kMeanMask,
  kDifferenceMask,
  kNoTarget,
  kCounts,
  kTrackRowMask,
  kMeanRowMask
};

enum Register : uint8_t {
  kContrast = 5,
  kBrightness = 6,
  kClockDivider = 17,
  kColourMode = 18,
  kAutoGain = 19
};
enum ColourBit : uint8_t { kAutoWhiteBalance = 4, kRgb = 8 };
// Indexed by the clock divider's value. No source gives the rate for a divider of 9.
inline constexpr std::array kFrameRatesHz = {50, 26, 17, 13, 11, 9, 8, 7, 6, 5, 5};

struct Command {
  std::string name;
  std::vector<int> arguments;

  // As a person would type it.
  std::string ToString() const;
  Bytes Encode(bool raw) const;
  // Gives nothing for bytes that are not one whole command.
  static std::optional<Command> Decode(ByteSpan bytes, bool raw);

  bool operator==(const Command&) const = default;
};

// In the camera's own pixels, counted from 0, with both edges included.
struct Window {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  int width() const { return right - left + 1; }
  int height() const { return bottom - top + 1; }
  bool operator==(const Window&) const = default;
};

// The state that the commands so far have set. Packets cannot be parsed without it.
class Modes {
 public:
  // As after a reset.
  Modes();

  void Apply(const Command& command);
  // Whether the command's arguments are already in force, so that it need not be sent.
  bool IsInForce(const Command& command) const;

  // The arguments in force for a command. LM, OM and CR have one set for each first argument.
  const std::vector<int>& ArgumentsOf(const std::string& name) const;
  int Of(const std::string& name) const { return ArgumentsOf(name).at(0); }
  int Of(const std::string& name, int which) const;

  const std::string& last_command() const { return last_command_; }
  bool differencing() const { return last_command_ == "FD" || last_command_ == "MD"; }

  void NoteBanner(std::string_view banner) { ov7620_ = banner.ends_with("c7"); }
  // Takes the picture's size from GW's answer, since boards differ from the manual and each other.
  void NoteWindow(const std::vector<int>& corners);

  // A CMUcam3 speaks this protocol too. It counts pixels from 0, gives a window's far edges plus 1,
  // and gives a target's place from the window's corner.
  bool is_cmucam3() const { return origin_ == 0; }
  // The number that a packet gives the picture's first column (axis 0) or row (1).
  int OriginOf(size_t axis) const;
  // Convert between a window and the four numbers of VW and GW.
  Window WindowOf(const std::vector<int>& corners) const;
  std::vector<int> CornersOf(const Window& window) const;
  Window full_window() const;
  Window window() const;
  Seconds frame_period() const;

 private:
  std::map<std::string, std::vector<int>> arguments_;
  std::string last_command_;
  bool ov7620_ = false;
  int origin_ = 1;
  std::optional<Window> measured_;
};

}  // namespace blinktrack::cmucam2
