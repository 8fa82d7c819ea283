#include "clients/cli/readings_view.h"

#include <fmt/format.h>

#include <algorithm>

#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

constexpr int kLabelColumns = 52;

std::string BarsOf(const google::protobuf::RepeatedField<double>& values, int columns) {
  static constexpr std::array kBars = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  const double top = std::max(1.0, *std::ranges::max_element(values));
  std::string bars;
  columns = std::min(columns, values.size());
  for (int column = 0; column < columns; ++column) {
    const double share = values[column * values.size() / columns] / top;
    bars += kBars.at(share > 0 ? std::lround(std::min(share, 1.0) * (kBars.size() - 1)) : 0);
  }
  return bars;
}

}  // namespace

std::vector<std::string> ReadingsView::Draw(Screen::Size size, bool /*coloured*/) const {
  std::vector<std::string> lines;
  for (const v1::Reading& reading : latest_.readings()) {
    if (reading.values().empty()) continue;
    const std::string top = fmt::format("{:.5g}", *std::ranges::max_element(reading.values()));
    const bool series = reading.values_size() > 1;
    lines.push_back(
        fmt::format("   {:20} {:>12} {:12} {}", Printable(reading.name()),
                    series ? "up to " + top : top, Printable(reading.unit()),
                    series ? BarsOf(reading.values(), size.columns - kLabelColumns) : ""));
  }
  return lines;
}

}  // namespace blinktrack::cli
