// A point or a vector in the plane.
#pragma once

#include <cmath>

namespace blinktrack {

struct Vec2 {
  double x = 0;
  double y = 0;

  bool operator==(const Vec2&) const = default;
  Vec2 operator+(Vec2 other) const { return {x + other.x, y + other.y}; }
  Vec2 operator-(Vec2 other) const { return {x - other.x, y - other.y}; }
  Vec2 operator*(double factor) const { return {x * factor, y * factor}; }
  double SquaredLength() const { return x * x + y * y; }
  double Dot(Vec2 other) const { return x * other.x + y * other.y; }
  double Length() const { return std::sqrt(SquaredLength()); }
};

inline double Distance(Vec2 a, Vec2 b) { return (a - b).Length(); }

}  // namespace blinktrack
