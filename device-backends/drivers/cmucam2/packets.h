// The replies and packets that a CMUcam2 sends, and their parsers.
#pragma once

#include <variant>

#include "device-backends/drivers/cmucam2/protocol.h"

namespace blinktrack::cmucam2 {

struct Reply {
  enum Kind : uint8_t { kAck, kNck, kPrompt, kBanner, kNumbers };

  Kind kind;
  std::string text;
  std::vector<int> numbers;
};

// A T packet. A field that the output mask leaves out is absent.
struct TrackPacket {
  enum Field : uint8_t { kX, kY, kLeft, kTop, kRight, kBottom, kPixels, kConfidence, kFields };

  std::array<std::optional<int>, kFields> fields;
  std::optional<int> count;
  std::optional<int> pan;
  std::optional<int> tilt;
};

// An S packet: three means, and then three mean absolute deviations.
struct MeanPacket {
  static constexpr std::array<std::string_view, 6> kNames = {
      "red_mean", "green_mean", "blue_mean", "red_deviation", "green_deviation", "blue_deviation"};

  std::array<std::optional<int>, kNames.size()> fields;
};

// An H packet.
struct HistogramPacket {
  std::vector<int> bins;
  std::optional<int> total;
};

// A frame (an F packet), or the output of a line mode that is a picture.
struct Raster {
  enum Kind : uint8_t { kFrame, kBitmap, kCells };

  Kind kind;
  int width;
  int height;
  int channels = 1;
  Bytes pixels;
  int damaged_rows = 0;
};

// The line modes that give a few fields for each row.
struct RowPacket {
  struct Column {
    std::string_view name;
    std::string_view unit;
    std::vector<double> values;
  };

  std::vector<Column> columns;
};

using Packet = std::variant<Reply, TrackPacket, MeanPacket, HistogramPacket, Raster, RowPacket>;

// The result of parsing the start of a buffer: a packet, an unfinished one, or neither (no match).
struct Parsed {
  std::optional<Packet> packet;
  size_t size = 0;
  bool unfinished = false;
};

// Replies, and T, S and H packets in text or in raw mode.
Parsed ParseText(ByteSpan bytes, const Modes& modes);
Parsed ParseRaw(ByteSpan bytes, const Modes& modes);

// Binary packets, whose first bytes are 01, AA, FC, FE and FE. ParseFrame skips the first `checked`
// bytes, which an earlier call has scanned.
Parsed ParseFrame(ByteSpan bytes, size_t checked);
Parsed ParseBitmap(ByteSpan bytes);
Parsed ParseCells(ByteSpan bytes);
Parsed ParseTrackRows(ByteSpan bytes, const Modes& modes);
Parsed ParseMeanRows(ByteSpan bytes, const Modes& modes);

}  // namespace blinktrack::cmucam2
