// Full-screen drawing in a terminal.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace blinktrack::cli {

// A picture in text. Each cell holds a character, or two by four Braille dots.
class Canvas {
 public:
  Canvas(int columns, int rows);

  // Places run from 0, 0 at the top left to 1, 1. Colour 0 is plain, and the rest are pens'.
  void Line(double x0, double y0, double x1, double y1, int colour);
  void Label(double x, double y, const std::string& ascii, int colour);

  // With a frame around it.
  std::vector<std::string> Lines(bool coloured) const;

 private:
  struct Cell {
    uint8_t dots = 0;
    char letter = 0;
    int colour = 0;
  };

  int columns_;
  int rows_;
  std::vector<Cell> cells_;
};

// `text` in a pen's colour.
std::string Coloured(const std::string& text, int colour, bool coloured);

// The terminal's alternate screen, which restores the normal one when it is destroyed.
class Screen {
 public:
  struct Size {
    int columns;
    int rows;
  };

  Screen();
  ~Screen();
  Screen(const Screen&) = delete;
  Screen& operator=(const Screen&) = delete;

  static Size size();
  bool coloured() const { return coloured_; }
  // Lines too long for the terminal are cut off.
  static void Show(const std::vector<std::string>& lines);

 private:
  bool coloured_;
};

}  // namespace blinktrack::cli
