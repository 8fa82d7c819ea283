// Parsers for the CMUcam2's replies, and for its T, S and H packets in text or raw mode.
#include <algorithm>
#include <bit>

#include "device-backends/drivers/cmucam2/packets.h"

namespace blinktrack::cmucam2 {
namespace {

constexpr size_t kMaxLineBytes = 160;
constexpr size_t kMaxBannerBytes = 24;
constexpr uint8_t kRawStart = 0xff;

unsigned TrackMaskOf(const Modes& modes) {
  return modes.Of("OM", modes.differencing() ? kDifferenceMask : kTrackMask);
}

unsigned ServosOf(const Modes& modes) { return modes.Of("SM") & (kReportPan | kReportTilt); }

size_t CountFields(const Modes& modes, CountBit bit) {
  return (modes.Of("OM", kCounts) & bit) != 0 ? 2 : 0;
}

size_t FieldsOf(char letter, const Modes& modes) {
  if (letter == 'S') return std::popcount(modes.Of("OM", kMeanMask) & 0x3fU);
  if (letter == 'H')
    return (28U >> std::min(modes.Of("HC"), 2)) + CountFields(modes, kHistogramTotal);
  return std::popcount(TrackMaskOf(modes)) + CountFields(modes, kTrackedCount) +
         std::popcount(ServosOf(modes));
}

// Takes the masked fields from the front of `values`.
void Unmask(unsigned mask, std::span<const int>& values, std::span<std::optional<int>> fields) {
  for (size_t field = 0; field < fields.size(); ++field) {
    if ((mask >> field & 1) == 0) continue;
    fields[field] = values.front();
    values = values.subspan(1);
  }
}

std::optional<Packet> TrackOf(std::span<const int> values, const Modes& modes) {
  TrackPacket packet;
  unsigned servos = ServosOf(modes);
  const size_t expected = FieldsOf('T', modes);
  // A recording may lack the SM command that turned servo reports on.
  if (expected == TrackPacket::kFields && servos == 0 && values.size() == expected + 2) {
    servos = kReportPan | kReportTilt;
  } else if (values.size() != expected) {
    if (values.empty() || values[0] != 0) return std::nullopt;
    if (values.size() != 1 && values.size() != 1U + std::popcount(servos)) return std::nullopt;
    packet.fields.fill(0);
    values = values.subspan(1);
    if (values.empty()) return packet;
  }
  if (!packet.fields[0]) {
    Unmask(TrackMaskOf(modes), values, packet.fields);
    if (CountFields(modes, kTrackedCount) > 0) packet.count = values[0] + 256 * values[1];
  }
  if ((servos & kReportPan) != 0) packet.pan = values[values.size() - std::popcount(servos)];
  if ((servos & kReportTilt) != 0) packet.tilt = values.back();
  return packet;
}

std::optional<Packet> PacketOf(char letter, std::span<const int> values, const Modes& modes) {
  if (letter == 'T') return TrackOf(values, modes);
  if (letter == 'S') {
    if (values.size() != FieldsOf(letter, modes)) return std::nullopt;
    MeanPacket packet;
    Unmask(modes.Of("OM", kMeanMask), values, packet.fields);
    return packet;
  }
  // A histogram's length tells its form.
  const size_t total_fields = values.size() % 7;
  const size_t bins = values.size() - total_fields;
  if ((total_fields != 0 && total_fields != 2) || (bins != 7 && bins != 14 && bins != 28))
    return std::nullopt;
  HistogramPacket packet;
  if (total_fields > 0) packet.total = values[0] + 256 * values[1];
  values = values.subspan(total_fields);
  packet.bins.assign(values.begin(), values.end());
  return packet;
}

// Numbers from 0 to 255 between single blanks, from `at` to a CR.
Parsed ParseNumbers(ByteSpan bytes, size_t at, std::vector<int>& numbers) {
  for (int digits = 0; at < std::min(bytes.size(), kMaxLineBytes); ++at) {
    const uint8_t byte = bytes[at];
    if (byte == '\r') return {.size = at + 1};
    if (byte == ' ' && bytes[at - 1] != ' ') {
      digits = 0;
      continue;
    }
    if (byte < '0' || byte > '9' || digits == 3) return {};
    if (digits++ == 0) numbers.push_back(0);
    numbers.back() = 10 * numbers.back() + byte - '0';
    if (numbers.back() > 255) return {};
  }
  return {.unfinished = at < kMaxLineBytes};
}

Parsed ParseWord(std::string_view text, std::string_view word, Reply::Kind kind) {
  if (text.starts_with(word)) return {Reply{kind}, word.size()};
  return {.unfinished = word.starts_with(text)};
}

// A CMUcam3 puts no CR between the banner and the prompt.
Parsed ParseBanner(std::string_view text) {
  if (Parsed start = ParseWord(text, "CMUcam", Reply::kBanner); !start.packet) return start;
  text = text.substr(0, kMaxBannerBytes);
  const auto* end =
      std::ranges::find_if(text, [](char c) { return c < ' ' || c > '~' || c == ':'; });
  if (end == text.end()) return {.unfinished = text.size() < kMaxBannerBytes};
  if (*end != '\r' && *end != ':') return {};
  const std::string banner(text.begin(), end);
  return {Reply{Reply::kBanner, banner}, banner.size()};
}

bool IsQuery(const std::string& name) {
  return name == "GT" || name == "GW" || name == "GS" || name == "GB" || name == "GI";
}

}  // namespace

Parsed ParseText(ByteSpan bytes, const Modes& modes) {
  const std::string_view text = TextOf(bytes);
  const char letter = text[0];
  if (letter == ':') return {Reply{Reply::kPrompt}, 1};
  if (letter == 'A') return ParseWord(text, "ACK\r", Reply::kAck);
  if (letter == 'N') return ParseWord(text, "NCK\r", Reply::kNck);
  if (letter == 'C') return ParseBanner(text);

  const bool answer = letter >= '0' && letter <= '9' && IsQuery(modes.last_command());
  if (!answer && letter != 'T' && letter != 'S' && letter != 'H') return {};
  if (!answer && text.size() > 1 && text[1] != ' ' && text[1] != '\r') return {};
  std::vector<int> numbers;
  Parsed parsed = ParseNumbers(bytes, answer ? 0 : 1, numbers);
  if (parsed.size == 0) return parsed;
  parsed.packet = answer ? Reply{.kind = Reply::kNumbers, .numbers = numbers}
                         : PacketOf(letter, numbers, modes);
  return parsed;
}

// A raw packet's length follows from the modes. No field is 255, so a 255 starts the next packet.
Parsed ParseRaw(ByteSpan bytes, const Modes& modes) {
  if (bytes.size() < 2) return {.unfinished = true};
  const char letter = TextOf(bytes)[1];
  if (letter != 'T' && letter != 'S' && letter != 'H') return {};
  size_t count = FieldsOf(letter, modes);
  if (letter == 'T' && modes.Of("OM", kNoTarget) == 1 && bytes.size() > 2 && bytes[2] == 0) {
    count = 1 + std::popcount(ServosOf(modes));
  }
  const ByteSpan body = bytes.subspan(2, std::min(count, bytes.size() - 2));
  if (std::ranges::count(body, kRawStart) > 0) return {};
  if (body.size() < count) return {.unfinished = true};
  return {PacketOf(letter, std::vector<int>(body.begin(), body.end()), modes), 2 + count};
}

}  // namespace blinktrack::cmucam2
