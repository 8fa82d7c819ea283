// The calibration picture: a lattice of white dots on black, among a grid of AprilTags. A tag tells
// a camera which dots it sees. The dots are what is measured, because blur and bloom move a tag's
// corners but not a dot's centre. The server and the command line must agree on it, so it depends
// on neither.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"

namespace blinktrack {

// Places are in the display's pixels, from the top left corner of the top left pixel.
class CalibrationPattern {
 public:
  static constexpr int kMinSide = 240;
  static constexpr int kMaxSide = 32768;
  static constexpr int kMaxPixels = 1 << 28;
  static constexpr int kTagModules = 10;  // Across a tag36h11, with its white border.
  static constexpr int kTagSites = 4;     // A tag takes the place of this many dots each way.

  struct Site {
    int column = 0;
    int row = 0;
  };

  struct Place {
    double x = 0;
    double y = 0;
  };

  static absl::StatusOr<CalibrationPattern> For(int64_t width, int64_t height);

  int width() const { return width_; }
  int height() const { return height_; }
  int columns() const { return columns_; }
  int rows() const { return rows_; }
  int pitch() const { return pitch_; }
  double dot_radius() const { return 0.23 * pitch_; }
  // A tag is a little smaller than its sites, so that its blurred border stays clear of the dots.
  int module_size() const { return 11 * pitch_ / 30; }

  // False outside the lattice, and under a tag.
  bool HasDot(Site site) const;
  Place CentreOf(Site site) const;
  std::vector<Place> Dots() const;

  // Tags are numbered row by row, and a tag's number is its ID.
  int tags() const { return tag_columns_ * tag_rows_; }
  // The top left of the sites that a tag covers.
  Site FirstSiteOf(int tag) const;
  Place CentreOfTag(int tag) const;
  Place CornerOfTag(int tag) const;
  // Each tag's modules, row by row: 0 for black and 255 for white.
  std::vector<std::vector<uint8_t>> TagModules() const;

  // The grey levels, row by row.
  std::vector<uint8_t> Draw() const;

 private:
  CalibrationPattern(int width, int height);

  int width_;
  int height_;
  int pitch_;
  int columns_;
  int rows_;
  int tag_columns_;
  int tag_rows_;
};

}  // namespace blinktrack
