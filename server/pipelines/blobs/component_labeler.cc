#include "server/pipelines/blobs/component_labeler.h"

#include <algorithm>
#include <limits>

namespace blinktrack {
namespace {

constexpr uint32_t kNoLabel = std::numeric_limits<uint32_t>::max();
constexpr size_t kUsualAreas = 128;

}  // namespace

ShapeMoments ShapeMoments::Of(const Run& run) {
  const int64_t cells = run.last - run.first + 1;
  const int64_t first = run.first;
  const int64_t x = cells * (first + run.last) / 2;
  const int64_t y = cells * run.row;
  const int64_t xx = cells * first * run.last + cells * (cells - 1) * (2 * cells - 1) / 6;
  return {x, y, xx, x * run.row, y * run.row};
}

Vec2 ShapeMoments::Anisotropy(int64_t cells, int cells_per_pixel) const {
  const auto mean = [share = 1 / static_cast<double>(cells)](int64_t sum) {
    return static_cast<double>(sum) * share;
  };
  // A cell is a rectangle, whose own variance is a twelfth of its side squared.
  const double across = mean(xx) - mean(x) * mean(x) + 1.0 / 12;
  const double down = mean(yy) - mean(y) * mean(y) + 1.0 / 12;
  const double cell_px = 1.0 / cells_per_pixel;
  return {across * cell_px * cell_px - down, 2 * (mean(xy) - mean(x) * mean(y)) * cell_px};
}

ComponentLabeler::ComponentLabeler() {
  above_.reserve(kUsualAreas);
  current_.reserve(kUsualAreas);
  parents_.reserve(kUsualAreas);
  areas_.reserve(kUsualAreas);
}

void ComponentLabeler::Clear() {
  above_.clear();
  current_.clear();
  next_above_ = 0;
  parents_.clear();
  areas_.clear();
}

void ComponentLabeler::Add(const Run& run) {
  // Each cell weighs 2, so that the moment of a run of even length is an integer.
  const int64_t cells = run.last - run.first + 1;
  Add(run, 2 * cells, cells * (run.first + run.last));
}

void ComponentLabeler::Add(const Run& run, int64_t weight, int64_t column_moment) {
  if (run.row != row_) {
    above_.swap(current_);
    if (run.row != row_ + 1) above_.clear();
    current_.clear();
    next_above_ = 0;
    row_ = run.row;
  }
  uint32_t label = kNoLabel;
  const auto join = [&](uint32_t other) {
    label = label == kNoLabel ? RootOf(other) : Unite(label, RootOf(other));
  };
  const bool continues = !current_.empty() && run.first <= current_.back().last + 1;
  if (continues) join(current_.back().label);
  while (next_above_ < above_.size() && above_[next_above_].last < run.first - 1) ++next_above_;
  for (size_t i = next_above_; i < above_.size() && above_[i].first <= run.last + 1; ++i) {
    join(above_[i].label);
  }
  const Area area = {run.last - run.first + 1,
                     weight,
                     column_moment,
                     weight * run.row,
                     {run.first, run.row, run.last, run.row},
                     ShapeMoments::Of(run)};
  if (label == kNoLabel) {
    label = areas_.size();
    parents_.push_back(label);
    areas_.push_back(area);
  } else {
    areas_[label].Absorb(area);
  }
  if (continues) {
    current_.back().last = std::max(current_.back().last, run.last);
  } else {
    current_.push_back({run.first, run.last, label});
  }
}

std::span<const ComponentLabeler::Area> ComponentLabeler::Finish() {
  size_t kept = 0;
  for (size_t label = 0; label < areas_.size(); ++label) {
    if (parents_[label] == label) areas_[kept++] = areas_[label];
  }
  return std::span(areas_).first(kept);
}

uint32_t ComponentLabeler::RootOf(uint32_t label) {
  while (parents_[label] != label) label = parents_[label] = parents_[parents_[label]];
  return label;
}

uint32_t ComponentLabeler::Unite(uint32_t a, uint32_t b) {
  if (a == b) return a;
  const auto [older, newer] = std::minmax(a, b);
  parents_[newer] = older;
  areas_[older].Absorb(areas_[newer]);
  return older;
}

}  // namespace blinktrack
