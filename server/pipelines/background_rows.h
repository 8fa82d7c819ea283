// The vectorised part of a learnt background, one row at a time.
#pragma once

#include <cstdint>

namespace blinktrack {

// Learnt levels have this many bits after the point.
inline constexpr int kLevelBits = 7;
// Each row of levels has this many spare before and after it.
inline constexpr int kLevelGuard = 32;

struct LevelRow {
  int16_t* mean;
  int16_t* deviation;  // The mean absolute one.
  int16_t* former;     // What the mean was a while ago.
};

// What one lesson may change. Shares are in 32768ths, and the rest are levels.
struct Lesson {
  int16_t share;
  int16_t deviation_share;
  int16_t band;  // A pixel further than this below its mean is taken to be covered.
  int16_t rise;
  int16_t fall;
  int16_t covered_fall;
  int16_t former_step;
};

// Returns whether any pixel is covered.
bool LearnRow(const uint8_t* pixels, int width, const Lesson& lesson, const LevelRow& row);

// The level above which each pixel is lit. `means` has the rows 3 and 1 above, this one, and those
// 1 and 3 below. The limits need kLevelGuard bytes after them, which are left as they are.
void LimitRow(const int16_t* const* means, const int16_t* deviation, int width, int threshold,
              uint8_t* limits);

}  // namespace blinktrack
