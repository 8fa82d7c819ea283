// A smooth field of 2D offsets over a picture: a bicubic B-spline, fitted by penalised least
// squares (a P-spline).
#pragma once

#include <array>
#include <span>
#include <vector>

#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

class SplineField {
 public:
  struct Measurement {
    Vec2 place;
    Vec2 offset;
  };

  // The field that is zero everywhere.
  SplineField() = default;
  // Fits a field with this many cells along the longer side of the measurements' bounding box.
  // `leverages` gets the share of each measurement in the field's value at its own place.
  SplineField(std::span<const Measurement> measurements, int cells, std::vector<double>& leverages);

  bool empty() const { return coefficients_.empty(); }
  // The field is constant beyond the box, so that it cannot fold far from its measurements.
  Vec2 At(Vec2 place) const;

 private:
  struct Term {
    int index;
    double weight;
  };

  std::array<Term, 16> TermsAt(Vec2 place) const;

  Vec2 origin_;
  double cell_size_ = 1;
  int columns_ = 0;  // Of coefficients, which are three more than the cells.
  int rows_ = 0;
  std::vector<Vec2> coefficients_;
};

}  // namespace blinktrack
