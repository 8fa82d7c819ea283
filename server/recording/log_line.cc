#include "server/recording/log_line.h"

#include <absl/strings/escaping.h>

#include <algorithm>
#include <charconv>

#include "absl/strings/ascii.h"
#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

constexpr std::string_view kHeader = "# blinktrack wire log ";
constexpr std::string_view kBlanks = " \t";
// The year 2223, which leaves room to add to a time in 64 bits of nanoseconds.
constexpr int64_t kMaxUnixSeconds = 8'000'000'000;

std::string_view Trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kBlanks)));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string_view FirstWord(std::string_view text) {
  return text.substr(0, text.find_first_of(kBlanks));
}

std::string_view AfterFirstWord(std::string_view text) {
  return Trimmed(text.substr(FirstWord(text).size()));
}

// A '#' inside a JSON string starts no comment.
std::string_view WithoutComment(std::string_view line) {
  bool quoted = false;
  for (size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '#' && !quoted) return line.substr(0, i);
    if (line[i] == '"') quoted = !quoted;
    if (line[i] == '\\') ++i;
  }
  return line;
}

std::optional<Channel> ChannelNamed(std::string_view word) {
  const auto* name = std::ranges::find_if(kChannelNames, [&](std::string_view each) {
    return std::ranges::equal(each, word, {}, {}, absl::ascii_tolower);
  });
  if (name == kChannelNames.end()) return std::nullopt;
  return static_cast<Channel>(name - kChannelNames.begin());
}

std::optional<uint8_t> HexByte(std::string_view text) {
  uint8_t byte = 0;
  text = text.substr(0, 2);
  const char* end = std::from_chars(text.data(), text.data() + text.size(), byte, 16).ptr;
  if (end - text.data() != 2) return std::nullopt;
  return byte;
}

bool AppendHex(std::string_view word, Bytes& bytes) {
  while (!word.empty()) {
    if (word.starts_with("0x")) word.remove_prefix(2);
    const std::optional<uint8_t> byte = HexByte(word);
    if (!byte) return false;
    bytes.push_back(*byte);
    word.remove_prefix(2);
    if (word.starts_with(':') || word.starts_with(',')) word.remove_prefix(1);
  }
  return true;
}

bool IsHex(std::string_view word) {
  Bytes ignored;
  return AppendHex(word, ignored);
}

// Read digit by digit, since a double would round today's times to a quarter of a microsecond.
absl::StatusOr<Time> ParseTime(std::string_view word) {
  const std::string_view whole = word.substr(0, word.find_first_of(".,"));
  std::string fraction(word.substr(std::min(word.size(), whole.size() + 1)));
  int64_t seconds = -1;
  const char* end = std::from_chars(whole.data(), whole.data() + whole.size(), seconds).ptr;
  if (end != whole.data() + whole.size() || word.starts_with('-') || seconds < 0 ||
      seconds > kMaxUnixSeconds || !std::ranges::all_of(fraction, absl::ascii_isdigit)) {
    return Invalid("{} is not a time. Write seconds from 0 to {}, such as 1.008333.", Quoted(word),
                   kMaxUnixSeconds);
  }
  fraction.resize(9, '0');
  return Time(std::chrono::seconds(seconds) + Duration(std::stoll(fraction)));
}

// A blank, '#', '"' or '%' in an ID or a file's name is written as %20 and so on.
std::string Escaped(std::string_view text) {
  return PercentEncoded(text, [](unsigned char c) {
    return c > ' ' && c != '#' && c != '"' && c != '%' && c != '\\';
  });
}

std::string SecondsOf(Time time) {
  const auto [seconds, nanos] =
      std::div(std::max<int64_t>(0, time.time_since_epoch().count()), int64_t{1'000'000'000});
  return nanos % 1000 == 0 ? fmt::format("{}.{:06}", seconds, nanos / 1000)
                           : fmt::format("{}.{:09}", seconds, nanos);
}

// Takes the time, the device and the channel from the front of `rest`.
absl::Status ReadHeading(std::string_view& rest, LogLine& line) {
  const std::string_view first = FirstWord(rest);
  const std::string_view second = FirstWord(AfterFirstWord(rest));
  const std::string_view third = FirstWord(AfterFirstWord(AfterFirstWord(rest)));
  const bool numeric = first.find_first_not_of("0123456789.,-") == std::string_view::npos;
  if (ChannelNamed(third) || (numeric && (!IsHex(first) || ChannelNamed(second)))) {
    ASSIGN_OR_RETURN(line.time, ParseTime(first));
    rest = AfterFirstWord(rest);
  }
  const std::string_view word = FirstWord(rest);
  const std::string_view next = FirstWord(AfterFirstWord(rest));
  if (ChannelNamed(next)) {
    line.device = PercentDecoded(word);
    rest = AfterFirstWord(rest);
  } else if (!ChannelNamed(word) && !IsHex(word) && !IsHex(next) &&
             word.find('.') == std::string_view::npos) {
    const std::vector<std::string> names(kChannelNames.begin(), kChannelNames.end());
    return Invalid("there is no channel {}. {}", Quoted(next), Suggestion(next, names));
  }
  line.channel = ChannelNamed(FirstWord(rest));
  if (line.channel) rest = AfterFirstWord(rest);
  return absl::OkStatus();
}

bool NamesAPicture(std::string_view word) {
  const std::string name = absl::AsciiStrToLower(std::string(word));
  return std::ranges::any_of(std::array{".pgm", ".y4m", ".jpg", ".jpeg"},
                             [&](const char* extension) { return name.ends_with(extension); });
}

// A file's name, and then any KEY=VALUE. Keys that this version has no use for are passed over.
absl::Status ReadFrame(std::string_view rest, LogLine& line) {
  if (rest.empty()) return Invalid("a frame needs the name of a picture file.");
  line.text = PercentDecoded(FirstWord(rest));
  for (rest = AfterFirstWord(rest); !rest.empty(); rest = AfterFirstWord(rest)) {
    const std::string_view word = FirstWord(rest);
    if (word.find('=') == std::string_view::npos) {
      return Invalid("{} is not KEY=VALUE. Write a blank in a file's name as %20.", Quoted(word));
    }
    if (constexpr std::string_view kTimeKey = "time="; word.starts_with(kTimeKey)) {
      ASSIGN_OR_RETURN(line.stamp, ParseTime(word.substr(kTimeKey.size())));
    }
  }
  return absl::OkStatus();
}

}  // namespace

std::string LogHeader(bool colour) { return fmt::format("{}{}\n", kHeader, colour ? 2 : 1); }

void AppendLogLine(const LogLine& line, std::string& log) {
  const Channel channel = line.channel.value_or(Channel::kData);
  log += fmt::format("{} {} {} ", SecondsOf(line.time.value_or(Time())),
                     Escaped(line.device.value_or("")), NameOf(channel));
  log += channel == Channel::kFrame ? Escaped(line.text) : line.text;
  log +=
      absl::BytesToHexString({reinterpret_cast<const char*>(line.bytes.data()), line.bytes.size()});
  if (line.stamp) log += " time=" + SecondsOf(*line.stamp);
  log += '\n';
}

absl::StatusOr<std::optional<LogLine>> ParseLogLine(std::string_view line) {
  if (line.starts_with(kHeader)) {
    const std::string_view version = FirstWord(line.substr(kHeader.size()));
    if (!version.empty() && absl::ascii_isdigit(version[0]) && version != "1" && version != "2") {
      return Invalid(
          "this is a wire log of version {}, and this blinktrack reads versions 1 and 2.",
          Quoted(version));
    }
  }
  std::string_view rest = Trimmed(WithoutComment(line));
  if (rest.empty()) return std::nullopt;
  LogLine parsed;
  RETURN_IF_ERROR(ReadHeading(rest, parsed));
  if (!parsed.channel && NamesAPicture(FirstWord(rest))) parsed.channel = Channel::kFrame;
  if (parsed.channel == Channel::kFrame) {
    RETURN_IF_ERROR(ReadFrame(rest, parsed));
    return parsed;
  }
  if (parsed.channel && HoldsJson(*parsed.channel)) {
    parsed.text = rest;
    return parsed;
  }
  for (; !rest.empty(); rest = AfterFirstWord(rest)) {
    if (AppendHex(FirstWord(rest), parsed.bytes)) continue;
    return Invalid(
        "{} is not bytes in hex. A line is SECONDS DEVICE CHANNEL and pairs of digits from 00 to "
        "ff.",
        Quoted(FirstWord(rest)));
  }
  return parsed;
}

}  // namespace blinktrack
