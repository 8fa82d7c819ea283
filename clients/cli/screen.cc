#include "clients/cli/screen.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <tuple>

namespace blinktrack::cli {
namespace {

// From the 256-colour palette, chosen to show on both dark and light backgrounds.
constexpr std::array<int, 8> kPenColours = {196, 34, 33, 208, 165, 37, 136, 99};
// The bit of each dot in a Braille character, by row and column.
constexpr std::array<std::array<uint8_t, 2>, 4> kDotBits = {
    {{0x01, 0x08}, {0x02, 0x10}, {0x04, 0x20}, {0x40, 0x80}}};

int Scaled(double place, int steps) {
  return place > 0 ? static_cast<int>(std::min<double>(place * steps, steps - 1)) : 0;
}

std::string Braille(uint8_t dots) {
  return {'\xe2', static_cast<char>(0xa0 | dots >> 6), static_cast<char>(0x80 | (dots & 0x3f))};
}

void Write(const std::string& text) {
  std::ignore = std::fwrite(text.data(), 1, text.size(), stdout);
  std::ignore = std::fflush(stdout);
}

}  // namespace

Canvas::Canvas(int columns, int rows)
    : columns_(std::max(1, columns)),
      rows_(std::max(1, rows)),
      cells_(size_t{1} * columns_ * rows_) {}

void Canvas::Line(double x0, double y0, double x1, double y1, int colour) {
  const int left = Scaled(x0, 2 * columns_);
  const int top = Scaled(y0, 4 * rows_);
  const int across = Scaled(x1, 2 * columns_) - left;
  const int down = Scaled(y1, 4 * rows_) - top;
  const int steps = std::max({1, std::abs(across), std::abs(down)});
  for (int step = 0; step <= steps; ++step) {
    const int x = left + across * step / steps;
    const int y = top + down * step / steps;
    Cell& cell = cells_[y / 4 * columns_ + x / 2];
    cell.dots |= kDotBits.at(y % 4).at(x % 2);
    if (cell.letter == 0) cell.colour = colour;
  }
}

void Canvas::Label(double x, double y, const std::string& ascii, int colour) {
  const int length = std::min(static_cast<int>(ascii.size()), columns_);
  const int first = Scaled(y, rows_) * columns_ + std::min(Scaled(x, columns_), columns_ - length);
  for (int i = 0; i < length; ++i) cells_[first + i] = {.letter = ascii[i], .colour = colour};
}

std::vector<std::string> Canvas::Lines(bool coloured) const {
  std::string edge;
  for (int column = 0; column < columns_; ++column) edge += "─";
  std::vector<std::string> lines = {"┌" + edge + "┐"};
  for (int row = 0; row < rows_; ++row) {
    std::string line = "│";
    for (int column = 0; column < columns_; ++column) {
      const Cell& cell = cells_[row * columns_ + column];
      if (cell.letter != 0) {
        line += Coloured(std::string(1, cell.letter), cell.colour, coloured);
      } else {
        line += cell.dots == 0 ? " " : Coloured(Braille(cell.dots), cell.colour, coloured);
      }
    }
    lines.push_back(line + "│");
  }
  lines.push_back("└" + edge + "┘");
  return lines;
}

std::string Coloured(const std::string& text, int colour, bool coloured) {
  if (!coloured || colour <= 0) return text;
  return fmt::format("\x1b[1;38;5;{}m{}\x1b[m", kPenColours.at((colour - 1) % kPenColours.size()),
                     text);
}

Screen::Screen() {
  const char* no_colour = std::getenv("NO_COLOR");  // NOLINT(concurrency-mt-unsafe)
  coloured_ = no_colour == nullptr || *no_colour == '\0';
  Write("\x1b[?1049h\x1b[?25l\x1b[?7l");  // Alternate screen, no cursor, no wrapping.
}

Screen::~Screen() { Write("\x1b[?7h\x1b[?25h\x1b[?1049l"); }

Screen::Size Screen::size() {
  winsize window{};
  if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) != 0 || window.ws_col == 0) return {80, 24};
  return {window.ws_col, window.ws_row};
}

void Screen::Show(const std::vector<std::string>& lines) {
  std::string text;
  for (int row = 0; row < std::min<int>(size().rows, static_cast<int>(lines.size())); ++row) {
    text += fmt::format("\x1b[{}H\x1b[K{}", row + 1, lines[row]);
  }
  Write(std::ssize(lines) < size().rows ? text + "\r\n\x1b[J" : text);
}

}  // namespace blinktrack::cli
