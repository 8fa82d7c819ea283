#include "device-backends/drivers/cmucam2/emulator/processor.h"

#include <algorithm>

#include "device-backends/drivers/cmucam2/emulator/packet_writer.h"

namespace blinktrack::cmucam2 {
namespace {

constexpr int kColourMargin = 30;

// The greatest value of each argument.
struct Syntax {
  std::vector<int> limits;
  bool optional = false;
};

const std::map<std::string, Syntax>& Syntaxes() {
  static const std::vector<int> kSix(6, 255);
  static const std::map<std::string, Syntax> kSyntaxes = {{"TC", {kSix, true}},
                                                          {"ST", {kSix}},
                                                          {"GT", {}},
                                                          {"TW", {}},
                                                          {"TI", {{1}}},
                                                          {"NF", {{255}}},
                                                          {"GM", {}},
                                                          {"GH", {{2}, true}},
                                                          {"HC", {{2, 255}}},
                                                          {"HT", {{1}}},
                                                          {"LM", {{2, 3}}},
                                                          {"LF", {}},
                                                          {"FD", {{255}}},
                                                          {"MD", {{255}}},
                                                          {"DC", {{2}}},
                                                          {"HD", {{1}}},
                                                          {"UD", {std::vector(64, 255)}},
                                                          {"SF", {{2}, true}},
                                                          {"FS", {{1}}},
                                                          {"VW", {std::vector(4, 255), true}},
                                                          {"GW", {}},
                                                          {"DS", {{255, 255}}},
                                                          {"HR", {{1}}},
                                                          {"PD", {{1}}},
                                                          {"BM", {{1}}},
                                                          {"RF", {}},
                                                          {"CP", {{1}}},
                                                          {"CT", {{1}}},
                                                          {"PM", {{2}}},
                                                          {"PS", {{255}}},
                                                          {"PF", {{1}}},
                                                          {"OM", {{6, 255}}},
                                                          {"RM", {{7}}},
                                                          {"DM", {{255}}},
                                                          {"SV", {{4, 255}}},
                                                          {"GS", {{4}}},
                                                          {"SO", {{4, 1}}},
                                                          {"SM", {{15}}},
                                                          {"SP", {kSix}},
                                                          {"GB", {}},
                                                          {"GI", {}},
                                                          {"L0", {{2}}},
                                                          {"L1", {{2}}},
                                                          {"GV", {}},
                                                          {"RS", {}},
                                                          {"SL", {}},
                                                          {"SD", {}}};
  return kSyntaxes;
}

// `rule` is SP's far, near and step for one axis.
int ServoMove(int offset, std::span<const int> rule) {
  const int step = std::abs(offset) > rule[0]   ? rule[2]
                   : std::abs(offset) > rule[1] ? rule[2] / 2
                                                : 0;
  return offset < 0 ? -step : step;
}

}  // namespace

bool IsImageCommand(const std::string& name) {
  return std::ranges::count(std::array{"TC", "TW", "GM", "GH", "FD", "MD", "SF"}, name) > 0;
}

bool Processor::Accepts(const Command& command) const {
  const auto& [name, arguments] = command;
  if (name == "CR") return arguments.size() % 2 == 0 && arguments.size() <= 32;
  const auto syntax = Syntaxes().find(name);
  if (syntax == Syntaxes().end()) return false;
  if (arguments.empty() && syntax->second.optional) return true;
  if (!std::ranges::equal(arguments, syntax->second.limits, std::less_equal())) return false;
  if (name == "DS") return arguments[0] > 0 && arguments[1] > 0;
  if (name != "VW") return true;
  const Window full = modes_.full_window();
  return arguments[0] >= 1 && arguments[1] >= 1 && arguments[0] <= arguments[2] &&
         arguments[1] <= arguments[3] && arguments[2] <= full.width() &&
         arguments[3] <= full.height();
}

Bytes Processor::Execute(const Command& command, Time now) {
  const auto& [name, arguments] = command;
  const Window window = modes_.window();
  modes_.Apply(command);
  if (name == "TW") TakeColourFromWindow(window, now);
  if (name == "BM" || name == "RF") frozen_at_ = now;
  if (name == "SV") servos_.at(arguments[0]) = arguments[1];
  if (name == "RS") servos_.fill(128);
  if (name == "UD") reference_.assign(arguments.begin(), arguments.end());
  masks_next_ = name == "MD";
  if (name == "LF") {
    reference_ = CellMeans(Capture(window, now), modes_.Of("DC"), kGridCells);
    return modes_.Of("LM", kDifferenceLines) == 3 ? WriteCells(reference_, kGridCells) : Bytes();
  }
  std::string text = name == "RS" ? "\r" : "";
  if (name == "RS" || name == "GV") text += kEmulatedBanner;
  if (const std::vector<int> numbers = Answer(command); !numbers.empty())
    text = Command{"", numbers}.ToString().substr(1) + "\r";
  return {text.begin(), text.end()};
}

std::vector<int> Processor::Answer(const Command& query) {
  if (query.name == "GS") return {servos_.at(query.arguments[0])};
  if (query.name == "GB") return {std::exchange(button_pressed_, false) ? 1 : 0};
  if (query.name == "GI") return {0b1111};  // The input pins are pulled high.
  if (const Window w = modes_.window(); query.name == "GW")
    return {w.left + 1, w.top + 1, w.right + 1, w.bottom + 1};
  if (query.name != "GT") return {};
  std::vector<int> box = modes_.ArgumentsOf("ST");
  box.resize(6);
  return {box[0], box[2], box[4], box[1], box[3], box[5]};
}

Picture Processor::Capture(const Window& window, Time now) const {
  return Expose(scenery_(modes_.Of("BM") != 0 ? frozen_at_ : now), window, modes_, servos_[0],
                servos_[1]);
}

void Processor::TakeColourFromWindow(const Window& window, Time now) {
  const int across = window.width() / 4;
  const int down = window.height() / 4;
  const Window middle = {window.left + across, window.top + down, window.right - across,
                         window.bottom - down};
  const std::array<int, 6> fields = Statistics(Capture(middle, now), middle.top, middle.bottom);
  Command store = {"ST"};
  for (const int mean : std::span(fields).first(3)) {
    store.arguments.insert(store.arguments.end(), {std::max(0, mean - kColourMargin),
                                                   std::min(255, mean + kColourMargin)});
  }
  modes_.Apply(store);
}

Processor::Output Processor::Process(const Command& command, Time now) {
  const auto& [name, arguments] = command;
  const Picture picture = Capture(modes_.window(), now);
  if (name == "GM") return {.packet = WriteMeans(picture, modes_)};
  if (name == "GH") return {.packet = WriteHistogram(picture, modes_)};
  if (name == "SF")
    return {.packet =
                WriteFrame(picture, arguments.empty() ? std::nullopt : std::optional(arguments[0]),
                           mark_after_row_)};
  return modes_.differencing() ? Difference(picture, arguments[0]) : TrackColour(picture);
}

Processor::Output Processor::TrackColour(const Picture& picture) {
  const Matches matches = MatchColour(picture, modes_);
  const Target target = FindTarget(matches, picture.window.top, picture.window.bottom);
  const std::vector<int> rules =
      modes_.ArgumentsOf("SP").empty() ? std::vector{16, 8, 5, 16, 8, 5} : modes_.ArgumentsOf("SP");
  const std::array centre = {modes_.full_window().width() / 2 + 1,
                             modes_.full_window().height() / 2 + 1};
  for (size_t axis = 0; axis < 2 && target.count > 0; ++axis) {
    if ((modes_.Of("SM") >> axis & 1) == 0) continue;
    const int move =
        ServoMove(target.fields.at(axis) - centre.at(axis), std::span(rules).subspan(3 * axis));
    servos_.at(axis) = std::clamp(servos_.at(axis) + move, 46, 210);
  }
  return {WriteTrackLines(matches, modes_), WriteTrack(target, modes_, servos_[0], servos_[1]),
          target.count == 0};
}

// The reference is always 8 by 8. The 16 by 16 grid compares four cells with each reference cell.
Processor::Output Processor::Difference(const Picture& picture, int threshold) {
  const int fine = modes_.Of("HD");
  const int side = kGridCells << fine;
  const Bytes means = CellMeans(picture, modes_.Of("DC"), side);
  Matches matches = {{.right = side - 1, .bottom = side - 1}};
  Bytes deltas;
  for (int cell = 0; cell < side * side; ++cell) {
    uint8_t& stored = reference_[(cell / side >> fine) * kGridCells + (cell % side >> fine)];
    const int delta = stored == 0 ? 0 : means[cell] - stored;
    const bool changed = std::abs(delta) > threshold;
    if (changed && masks_next_) stored = 0;
    matches.marks.push_back(changed && !masks_next_);
    deltas.push_back(std::clamp(128 + delta, kMinLevel, kMaxLevel));
  }
  masks_next_ = false;
  const Target target = FindTarget(matches, 0, side - 1);
  const std::array<Bytes, 4> prefixes = {Bytes(), WriteBitmap(matches), WriteCells(deltas, side),
                                         WriteCells(reference_, kGridCells)};
  return {prefixes.at(modes_.Of("LM", kDifferenceLines)),
          WriteTrack(target, modes_, servos_[0], servos_[1]), target.count == 0};
}

}  // namespace blinktrack::cmucam2
