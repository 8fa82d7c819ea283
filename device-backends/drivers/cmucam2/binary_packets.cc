// Parsers for the CMUcam2's binary packets: frames, and the prefixes that line modes add.
#include <algorithm>
#include <bit>

#include "device-backends/drivers/cmucam2/packets.h"

namespace blinktrack::cmucam2 {
namespace {

constexpr size_t kRasterHeader = 3;  // A mark, the width and the height.
constexpr uint8_t kRowMark = 0x02;
constexpr uint8_t kFrameEnd = 0x03;
constexpr uint8_t kBitmapMark = 0xaa;
constexpr uint8_t kLinesEnd = 0xfd;
constexpr size_t kMaxRows = 255;

// The sources disagree on whether the row mark precedes or follows a row, so any number of marks
// may separate rows. A row of the wrong length is truncated or padded, and counted as damaged.
std::optional<Packet> FrameOf(int width, int height, ByteSpan body) {
  const auto samples = std::ssize(body) - std::ranges::count(body, kRowMark);
  Raster frame = {Raster::kFrame, width, height, samples > ptrdiff_t{2} * width * height ? 3 : 1};
  const size_t row_bytes = size_t{1} * width * frame.channels;
  for (auto start = body.begin(); start < body.end();) {
    const auto end = std::find(start, body.end(), kRowMark);
    const size_t size = end - start;
    const size_t whole = (size + row_bytes / 2) / row_bytes * row_bytes;
    const size_t kept = frame.pixels.size() + whole;
    frame.pixels.insert(frame.pixels.end(), start, end);
    frame.pixels.resize(kept, kMinLevel);
    if (size != whole) ++frame.damaged_rows;
    start = end == body.end() ? end : end + 1;
  }
  if (frame.pixels.size() != row_bytes * height || 4 * frame.damaged_rows > height)
    return std::nullopt;
  return frame;
}

RowPacket RowsOf(ByteSpan body, unsigned mask, std::span<const RowPacket::Column> columns) {
  RowPacket packet;
  for (size_t field = 0; field < columns.size(); ++field) {
    if ((mask >> field & 1) != 0) packet.columns.push_back(columns[field]);
  }
  for (size_t i = 0; i < body.size(); ++i)
    packet.columns[i % packet.columns.size()].values.push_back(body[i]);
  return packet;
}

}  // namespace

Parsed ParseFrame(ByteSpan bytes, size_t checked) {
  if (bytes.size() < kRasterHeader) return {.unfinished = true};
  const int width = bytes[1];
  const int height = bytes[2];
  if (width == 0 || height == 0) return {};
  const size_t max_bytes = kRasterHeader + size_t{1} * (height + 1) * (3 * width + 2);
  for (size_t at = std::max(checked, kRasterHeader); at < bytes.size(); ++at) {
    if (bytes[at] == kFrameEnd)
      return {FrameOf(width, height, bytes.subspan(kRasterHeader, at - kRasterHeader)), at + 1};
    if (at > max_bytes || (bytes[at] < kMinLevel && bytes[at] != kRowMark)) return {};
  }
  return {.unfinished = true};
}

Parsed ParseBitmap(ByteSpan bytes) {
  if (bytes.size() < kRasterHeader) return {.unfinished = true};
  Raster bitmap = {Raster::kBitmap, bytes[1], bytes[2]};
  const size_t row_bytes = (bitmap.width + 7) / 8;
  const size_t size = row_bytes * bitmap.height;
  const ByteSpan rest = bytes.subspan(kRasterHeader);
  const ByteSpan body = rest.first(std::min(size, rest.size()));
  if (size == 0 || std::ranges::count(body, kBitmapMark) > 0) return {};
  if (rest.size() < size + 2) return {.unfinished = true};
  if (rest[size] != kBitmapMark || rest[size + 1] != kBitmapMark) return {};
  for (int y = 0; y < bitmap.height; ++y) {
    for (int x = 0; x < bitmap.width; ++x)
      bitmap.pixels.push_back((body[y * row_bytes + x / 8] << x % 8 & 0x80) != 0 ? 255 : 0);
  }
  return {std::move(bitmap), kRasterHeader + size + 2};
}

Parsed ParseCells(ByteSpan bytes) {
  if (bytes.size() < kRasterHeader) return {.unfinished = true};
  Raster cells = {Raster::kCells, bytes[1], bytes[2]};
  if (cells.width != cells.height || (cells.width != kGridCells && cells.width != 2 * kGridCells))
    return {};
  const size_t end = kRasterHeader + size_t{1} * cells.width * cells.height;
  if (bytes.size() <= end) return {.unfinished = true};
  if (bytes[end] != kLinesEnd) return {};
  cells.pixels.assign(&bytes[kRasterHeader], &bytes[end]);
  return {std::move(cells), end + 1};
}

// Finds the end from the row count, since a value may equal the end mark.
Parsed ParseTrackRows(ByteSpan bytes, const Modes& modes) {
  static const std::array<RowPacket::Column, 5> kColumns = {{{"row_x", "pixels"},
                                                             {"row_left", "pixels"},
                                                             {"row_right", "pixels"},
                                                             {"row_count", "pixels"},
                                                             {"row_confidence", "256ths"}}};
  if (bytes.size() < 2) return {.unfinished = true};
  const unsigned mask = modes.Of("OM", kTrackRowMask) & 0x1f;
  const size_t size = size_t{bytes[1]} * std::popcount(mask);
  if (bytes.size() < size + 3) return {.unfinished = true};
  if (bytes[size + 2] != kLinesEnd) return {};
  RowPacket packet = RowsOf(bytes.subspan(2, size), mask, kColumns);
  // The first three fields are x coordinates. An empty row gives -1.
  for (RowPacket::Column& column : std::span(packet.columns).first(std::popcount(mask & 0b111))) {
    for (double& x : column.values) x = x == 0 ? -1 : x - modes.OriginOf(0);
  }
  return {std::move(packet), size + 3};
}

// Real boards put a byte before the rows that the manual does not mention, probably their number.
Parsed ParseMeanRows(ByteSpan bytes, const Modes& modes) {
  static const std::array<RowPacket::Column, 6> kColumns = {{{"row_red_mean", "levels"},
                                                             {"row_green_mean", "levels"},
                                                             {"row_blue_mean", "levels"},
                                                             {"row_red_deviation", "levels"},
                                                             {"row_green_deviation", "levels"},
                                                             {"row_blue_deviation", "levels"}}};
  const unsigned wanted = modes.Of("OM", kMeanRowMask);
  if (bytes.size() > 1 && bytes[1] == kLinesEnd && (wanted & 0x3f) == 0) return {RowPacket(), 2};
  size_t end = 2;
  while (end < bytes.size() && bytes[end] <= kMaxLevel) ++end;
  if (end > 2 + kMaxRows * kColumns.size()) return {};
  if (end >= bytes.size()) return {.unfinished = true};
  if (bytes[end] != kLinesEnd) return {};

  const size_t size = end - 1;
  const int mode = modes.Of("LM", kMeanLines);
  const bool deviations = mode == 2 || (mode == 0 && size == 1 + bytes[1] * kColumns.size());
  const unsigned mask = wanted & (deviations ? 0x3f : 0x07);
  const size_t fields = std::popcount(mask);
  if (fields == 0) return {RowPacket(), end + 1};
  const size_t extra = fields == 1 ? (bytes[1] == size - 1 ? 1 : 0) : size % fields;
  if (extra > 1) return {};
  return {RowsOf(bytes.subspan(1 + extra, size - extra), mask, kColumns), end + 1};
}

}  // namespace blinktrack::cmucam2
