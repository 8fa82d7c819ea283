#include "device-backends/drivers/cmucam2/protocol.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace blinktrack::cmucam2 {
namespace {

constexpr uint32_t kMaxCorner = 288;  // A CMUcam3's rows at high resolution.

using ArgumentMap = std::map<std::string, std::vector<int>>;

// The sources disagree on the defaults of ST, SP and CT, so these never match a real command.
const ArgumentMap& DefaultArguments() {
  static const ArgumentMap kDefaults = {
      {"ST", {}},     {"SP", {}},    {"CT", {}},     {"VW", {}},     {"TI", {0}},    {"NF", {2}},
      {"HC", {0, 0}}, {"HT", {0}},   {"GH", {1}},    {"DC", {1}},    {"HD", {0}},    {"FS", {0}},
      {"DS", {1, 1}}, {"HR", {0}},   {"PD", {0}},    {"BM", {0}},    {"CP", {1}},    {"PM", {0}},
      {"PS", {0}},    {"PF", {0}},   {"RM", {0}},    {"DM", {0}},    {"SM", {0}},    {"L0", {2}},
      {"L1", {2}},    {"LM0", {0}},  {"LM1", {0}},   {"LM2", {0}},   {"OM0", {255}}, {"OM1", {255}},
      {"OM2", {255}}, {"OM3", {2}},  {"OM4", {0}},   {"OM5", {255}}, {"OM6", {255}}, {"CR5", {127}},
      {"CR6", {127}}, {"CR17", {0}}, {"CR18", {40}}, {"CR19", {33}}};
  return kDefaults;
}

// What a command stores, by the keys of DefaultArguments.
ArgumentMap StoredBy(const Command& command) {
  const auto& [name, arguments] = command;
  ArgumentMap stored;
  if (name == "LM" || name == "OM" || name == "CR") {
    for (size_t i = 0; i + 1 < arguments.size(); i += 2)
      stored[name + std::to_string(arguments[i])] = {arguments[i + 1]};
  } else {
    stored[name == "TC" ? "ST" : name] = arguments;
  }
  std::erase_if(stored, [](const auto& entry) {
    const auto& [key, values] = entry;
    const auto known = DefaultArguments().find(key);
    if (known == DefaultArguments().end()) return true;
    if (key == "VW") return !values.empty() && values.size() != 4;
    return values.size() !=
           (key == "ST" || key == "SP" ? 6 : std::max<size_t>(1, known->second.size()));
  });
  return stored;
}

}  // namespace

std::string Command::ToString() const {
  return arguments.empty() ? name : fmt::format("{} {}", name, fmt::join(arguments, " "));
}

Bytes Command::Encode(bool raw) const {
  const std::string text = raw || name == "UD" ? name : ToString();
  Bytes bytes(text.begin(), text.end());
  if (raw) bytes.push_back(arguments.size());
  if (raw || name == "UD") bytes.insert(bytes.end(), arguments.begin(), arguments.end());
  if (!raw) bytes.push_back('\r');
  return bytes;
}

std::optional<Command> Command::Decode(ByteSpan bytes, bool raw) {
  if (bytes.size() < 3 || (raw ? bytes.size() != 3U + bytes[2] : bytes.back() != '\r'))
    return std::nullopt;
  Command command = {absl::AsciiStrToUpper(std::string(TextOf(bytes.first(2))))};
  const ByteSpan rest = bytes.subspan(raw ? 3 : 2, bytes.size() - 3);
  if (raw || command.name == "UD") {
    command.arguments.assign(rest.begin(), rest.end());
    return command;
  }
  const std::vector<std::string> words =
      absl::StrSplit(std::string(TextOf(rest)), ' ', absl::SkipEmpty());
  for (const std::string& word : words) {
    uint32_t value = 0;
    if (!absl::SimpleAtoi(word, &value) || value > (command.name == "VW" ? kMaxCorner : 255))
      return std::nullopt;
    command.arguments.push_back(static_cast<int>(value));
  }
  return command;
}

Modes::Modes() : arguments_(DefaultArguments()) {}

void Modes::Apply(const Command& command) {
  const std::string& name = command.name;
  last_command_ = name;
  if (name == "RS") arguments_ = DefaultArguments();
  if (name == "CR" && command.arguments.empty()) {
    for (const auto& [key, values] : DefaultArguments()) {
      if (key.starts_with("CR")) arguments_[key] = values;
    }
  }
  const bool resized =
      name == "RS" || name == "HR" || (name == "DS" && !is_cmucam3()) || name == "CT";
  if (resized) measured_.reset();
  if (resized || name == "TW") arguments_["VW"].clear();
  if (name == "TW") arguments_["ST"].clear();
  for (auto& [key, values] : StoredBy(command)) arguments_[key] = std::move(values);
}

bool Modes::IsInForce(const Command& command) const {
  const ArgumentMap stored = StoredBy(command);
  return !stored.empty() && std::ranges::all_of(stored, [&](const auto& entry) {
    return arguments_.at(entry.first) == entry.second;
  });
}

const std::vector<int>& Modes::ArgumentsOf(const std::string& name) const {
  return arguments_.at(name);
}

int Modes::Of(const std::string& name, int which) const { return Of(name + std::to_string(which)); }

void Modes::NoteWindow(const std::vector<int>& corners) {
  if (corners.size() != 4 || !ArgumentsOf("VW").empty()) return;
  if (corners[0] > 1 || corners[1] != corners[0] || corners[2] < 1 || corners[3] < 1) return;
  origin_ = corners[0];
  measured_ = {.right = corners[2] - 1, .bottom = corners[3] - 1};
}

Window Modes::full_window() const {
  if (measured_) return *measured_;
  const bool ov7620 = ArgumentsOf("CT").empty() ? ov7620_ : Of("CT") == 1;
  const auto [width, height] = ov7620          ? std::pair(159, 239)
                               : Of("HR") == 1 ? std::pair(175, 254)
                                               : std::pair(87, 143);
  const auto last = [&](int size, size_t axis) {
    return std::max(1, size / std::max(1, ArgumentsOf("DS")[axis])) - 1;
  };
  return {.right = last(width, 0), .bottom = last(height, 1)};
}

Window Modes::window() const {
  const std::vector<int>& corners = ArgumentsOf("VW");
  return corners.empty() ? full_window() : WindowOf(corners);
}

int Modes::OriginOf(size_t axis) const {
  return is_cmucam3() ? -(axis == 0 ? window().left : window().top) : 1;
}

Window Modes::WindowOf(const std::vector<int>& corners) const {
  return {corners[0] - origin_, corners[1] - origin_, corners[2] - 1, corners[3] - 1};
}

std::vector<int> Modes::CornersOf(const Window& window) const {
  return {window.left + origin_, window.top + origin_, window.right + 1, window.bottom + 1};
}

// The processor keeps up with the sensor's full rate only on a window of up to 65 rows.
Seconds Modes::frame_period() const {
  const int min_divider = window().height() > 65 || differencing() ? 1 : 0;
  const int divider =
      std::clamp<int>(Of("CR", kClockDivider), min_divider, kFrameRatesHz.size() - 1);
  return Seconds(1.0 / kFrameRatesHz.at(divider));
}

}  // namespace blinktrack::cmucam2
