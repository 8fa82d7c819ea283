#include "device-backends/drivers/cmucam2/emulator/vision.h"

#include <algorithm>

namespace blinktrack::cmucam2 {

Matches MatchColour(const Picture& picture, const Modes& modes) {
  std::vector<int> box = modes.ArgumentsOf("ST");
  box.resize(6);
  const bool inverted = modes.Of("TI") != 0;
  const int needed_before = modes.Of("NF");
  Matches matches = {picture.window};
  int run = 0;
  for (const Colour& pixel : picture.pixels) {
    if (matches.marks.size() % picture.window.width() == 0) run = 0;
    bool inside = true;
    for (size_t c = 0; c < 3; ++c)
      inside = inside && pixel[c] >= box[2 * c] && pixel[c] <= box[2 * c + 1];
    run = inside != inverted ? run + 1 : 0;
    matches.marks.push_back(run > needed_before);
  }
  return matches;
}

Target FindTarget(const Matches& matches, int top_row, int bottom_row) {
  Window box = {INT32_MAX, INT32_MAX, 0, 0};
  int count = 0;
  int x_sum = 0;
  int y_sum = 0;
  for (int y = top_row; y <= bottom_row; ++y) {
    for (int x = matches.window.left; x <= matches.window.right; ++x) {
      if (!matches.at(x, y)) continue;
      ++count;
      x_sum += x;
      y_sum += y;
      box = {std::min(box.left, x), std::min(box.top, y), std::max(box.right, x), y};
    }
  }
  if (count == 0) return {};
  return {{x_sum / count + 1, y_sum / count + 1, box.left + 1, box.top + 1, box.right + 1,
           box.bottom + 1, std::min(255, (count + 4) / 8),
           std::min(255, 256 * count / (box.width() * box.height()))},
          count};
}

std::array<int, 6> Statistics(const Picture& picture, int top_row, int bottom_row) {
  const int count = picture.window.width() * (bottom_row - top_row + 1);
  const std::span<const Colour> pixels(&picture.at(picture.window.left, top_row), count);
  std::array<int, 6> fields{};
  for (size_t c = 0; c < 3; ++c) {
    for (const Colour& pixel : pixels) fields[c] += pixel[c];
    fields[c] /= count;
    for (const Colour& pixel : pixels) fields[c + 3] += std::abs(pixel[c] - fields[c]);
    fields[c + 3] /= count;
  }
  return fields;
}

std::vector<int> CountLevels(const Picture& picture, const Modes& modes) {
  const int bins = 28 >> modes.Of("HC");
  const int channel = modes.Of("GH");
  const std::optional<Matches> matches =
      modes.Of("HT") != 0 ? std::optional(MatchColour(picture, modes)) : std::nullopt;
  std::vector<int> counts(bins);
  for (size_t i = 0; i < picture.pixels.size(); ++i) {
    if (matches && !matches->marks[i]) continue;
    ++counts[std::min(
        bins - 1, (picture.pixels[i].at(channel) - kMinLevel) * bins / (kMaxLevel - kMinLevel))];
  }
  return counts;
}

Bytes CellMeans(const Picture& picture, int channel, int cells) {
  const Window& window = picture.window;
  std::vector<std::pair<int, int>> sums(size_t{1} * cells * cells);
  for (int y = 0; y < window.height(); ++y) {
    for (int x = 0; x < window.width(); ++x) {
      auto& [sum, count] = sums[y * cells / window.height() * cells + x * cells / window.width()];
      sum += picture.at(window.left + x, window.top + y).at(channel);
      ++count;
    }
  }
  Bytes means;
  for (const auto& [sum, count] : sums) means.push_back(count > 0 ? sum / count : kMinLevel);
  return means;
}

}  // namespace blinktrack::cmucam2
