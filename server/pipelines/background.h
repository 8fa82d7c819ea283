#pragma once

#include <span>
#include <vector>

#include "device-backends/core/wire.h"
#include "server/pipelines/background_rows.h"
#include "server/pipelines/run_joiner.h"

namespace blinktrack {

// What a fixed camera sees when no pen is on, and from that the level above which each pixel is
// lit.
//
// It rises more readily than it falls. Too high, it only hides a dim dot; too low, it shows one
// that is not there. So what covers the picture is hardly learnt, and leaves no ghost.
class Background {
 public:
  // A part of the picture that keeps its levels, but for the drift of the light around it.
  struct Shelter {
    PixelBox box;
    double drift = 0;  // How far the light around is above its own background.
  };

  // Whether it was learnt from pictures of this shape.
  bool Suits(const Image& image) const;
  // Starts from this picture alone.
  void Start(const Image& image, int threshold);
  void Forget() { width_ = 0; }
  void SetThreshold(int threshold);

  // Learns a little from a picture that was taken this long after the last.
  void Learn(const Image& image, double seconds, std::span<const Shelter> shelters);
  // Takes what is lit in a box into the background at once.
  void Absorb(const Image& image, const PixelBox& box);

  // Laid out like the picture, with room to read past the end.
  const uint8_t* limits() const { return limits_.data(); }
  double MeanAt(int x, int y) const { return mean_[IndexOf(x, y)] / double{1 << kLevelBits}; }
  double FormerAt(int x, int y) const { return former_[IndexOf(x, y)] / double{1 << kLevelBits}; }

 private:
  size_t IndexOf(int x, int y) const { return size_t{1} * y * pitch_ + kLevelGuard + x; }
  LevelRow RowAt(int y);
  Lesson LessonFor(double seconds) const;
  void LearnOneRow(const Image& image, int y, const Lesson& lesson,
                   std::span<const Shelter> shelters);
  void Heal(const uint8_t* pixels, const Lesson& lesson, int16_t* mean) const;
  bool MostlyCovered(const Image& image) const;
  void UpdateLimits(int top, int bottom);

  int width_ = 0;
  int height_ = 0;
  int stride_ = 0;
  int pitch_ = 0;  // Of the levels.
  int threshold_ = 0;
  std::vector<int16_t> mean_;
  std::vector<int16_t> deviation_;
  std::vector<int16_t> former_;
  std::vector<int16_t> kept_;  // A row's sheltered levels, while it learns.
  Bytes limits_;

  int next_row_ = 0;
  int sweeps_ = 0;
  double covered_s_ = 0;
};

}  // namespace blinktrack
