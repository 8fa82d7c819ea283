#include "device-backends/drivers/cmucam2/emulator/packet_writer.h"

#include <algorithm>
#include <numeric>

namespace blinktrack::cmucam2 {
namespace {

void AppendMasked(std::span<const int> fields, int mask, auto& out) {
  for (size_t field = 0; field < fields.size(); ++field) {
    if ((mask >> field & 1) != 0) out.push_back(fields[field]);
  }
}

Bytes WriteFields(char letter, const std::vector<int>& fields, const Modes& modes) {
  if ((modes.Of("RM") & kRawOutput) == 0) return Command{{letter}, fields}.Encode(/*raw=*/false);
  Bytes bytes = {0xff, static_cast<uint8_t>(letter)};
  for (const int field : fields) bytes.push_back(std::min(field, 254));
  return bytes;
}

Bytes RasterHeader(uint8_t mark, int width, int height) {
  return {mark, static_cast<uint8_t>(width), static_cast<uint8_t>(height)};
}

}  // namespace

Bytes WriteTrack(const Target& target, const Modes& modes, int pan, int tilt) {
  const int form = target.count > 0 ? 2 : modes.Of("OM", kNoTarget);
  if (form == 0) return {};
  std::vector<int> fields;
  if (form == 1) {
    fields.push_back(0);
  } else {
    AppendMasked(target.fields, modes.Of("OM", modes.differencing() ? kDifferenceMask : kTrackMask),
                 fields);
    if ((modes.Of("OM", kCounts) & kTrackedCount) != 0)
      fields.insert(fields.end(), {target.count & 0xff, target.count >> 8});
  }
  if ((modes.Of("SM") & kReportPan) != 0) fields.push_back(pan);
  if ((modes.Of("SM") & kReportTilt) != 0) fields.push_back(tilt);
  return WriteFields('T', fields, modes);
}

Bytes WriteTrackLines(const Matches& matches, const Modes& modes) {
  const int mode = modes.Of("LM", kTrackLines);
  if (mode != 2) return mode == 1 ? WriteBitmap(matches) : Bytes();
  Bytes bytes = {0xfe, static_cast<uint8_t>(matches.window.height())};
  for (int y = matches.window.top; y <= matches.window.bottom; ++y) {
    const auto [fields, count] = FindTarget(matches, y, y);
    AppendMasked(std::array{fields[0], fields[2], fields[4], count, fields[7]},
                 modes.Of("OM", kTrackRowMask), bytes);
  }
  bytes.push_back(0xfd);
  return bytes;
}

Bytes WriteBitmap(const Matches& matches) {
  const Window& window = matches.window;
  Bytes bytes = RasterHeader(0xaa, window.width(), window.height());
  for (int y = window.top; y <= window.bottom; ++y) {
    for (int x = window.left; x <= window.right; x += 8) {
      uint8_t byte = 0;
      for (int bit = 0; bit < 8 && x + bit <= window.right; ++bit)
        byte |= matches.at(x + bit, y) ? 0x80 >> bit : 0;
      bytes.push_back(byte == 0xaa ? 0xab : byte);
    }
  }
  bytes.insert(bytes.end(), 2, 0xaa);
  return bytes;
}

Bytes WriteCells(const Bytes& cells, int side) {
  Bytes bytes = RasterHeader(0xfc, side, side);
  std::ranges::copy(cells, std::back_inserter(bytes));
  bytes.push_back(0xfd);
  return bytes;
}

Bytes WriteMeans(const Picture& picture, const Modes& modes) {
  const Window& window = picture.window;
  Bytes bytes;
  if (const int mode = modes.Of("LM", kMeanLines); mode > 0) {
    bytes = {0xfe, static_cast<uint8_t>(window.height())};
    for (int y = window.top; y <= window.bottom; ++y) {
      AppendMasked(Statistics(picture, y, y),
                   modes.Of("OM", kMeanRowMask) & (mode == 1 ? 0x07 : 0x3f), bytes);
    }
    bytes.push_back(0xfd);
  }
  std::vector<int> fields;
  AppendMasked(Statistics(picture, window.top, window.bottom), modes.Of("OM", kMeanMask), fields);
  std::ranges::copy(WriteFields('S', fields, modes), std::back_inserter(bytes));
  return bytes;
}

Bytes WriteHistogram(const Picture& picture, const Modes& modes) {
  const std::vector<int> counts = CountLevels(picture, modes);
  const int total = std::accumulate(counts.begin(), counts.end(), 0);
  const int scale = std::min(modes.ArgumentsOf("HC")[1], 7);
  std::vector<int> fields;
  if ((modes.Of("OM", kCounts) & kHistogramTotal) != 0) fields = {total & 0xff, total >> 8};
  for (const int count : counts)
    fields.push_back(std::min(255, (256 * count << scale) / std::max(1, total)));
  return WriteFields('H', fields, modes);
}

Bytes WriteFrame(const Picture& picture, std::optional<int> channel, bool mark_after_row) {
  const Window& window = picture.window;
  Bytes bytes = RasterHeader(0x01, window.width(), window.height());
  for (int y = window.top; y <= window.bottom; ++y) {
    if (!mark_after_row) bytes.push_back(0x02);
    for (int x = window.left; x <= window.right; ++x) {
      for (int c = channel.value_or(0); c <= channel.value_or(2); ++c)
        bytes.push_back(picture.at(x, y).at(c));
    }
    if (mark_after_row) bytes.push_back(0x02);
  }
  bytes.push_back(0x03);
  return bytes;
}

}  // namespace blinktrack::cmucam2
