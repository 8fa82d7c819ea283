#include "pattern/calibration_pattern.h"

#include <apriltag/apriltag.h>
#include <apriltag/tag36h11.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace blinktrack {
namespace {

// 64 by 36 on a 16:9 display. A 640 by 480 camera that sees it all still separates the dots.
constexpr double kLatticeSites = 2304;
// Tags repeat at this many sites, so that any tenth of the display holds a whole one.
constexpr int kTagPeriod = 6;
constexpr int kMaxAspectRatio = 16;

using Place = CalibrationPattern::Place;

Place MovedDiagonally(Place place, double by) { return {place.x + by, place.y + by}; }

// The first site of the first tag. The tags are centred, with at least one dot outside them.
int FirstTagSite(int sites, int tags) {
  return (sites - (tags - 1) * kTagPeriod - CalibrationPattern::kTagSites) / 2;
}

bool IsUnderTags(int site, int sites, int tags) {
  const int along = site - FirstTagSite(sites, tags);
  return along >= 0 && along / kTagPeriod < tags &&
         along % kTagPeriod < CalibrationPattern::kTagSites;
}

}  // namespace

absl::StatusOr<CalibrationPattern> CalibrationPattern::For(int64_t width, int64_t height) {
  const auto [shorter, longer] = std::minmax(width, height);
  if (shorter < kMinSide || longer > kMaxSide || longer > kMaxAspectRatio * shorter ||
      width * height > kMaxPixels) {
    return absl::InvalidArgumentError(fmt::format(
        "there is no pattern of {} by {} pixels. Each side may have {} to {}, one may be {} times "
        "the other, and there may be {} million in all.",
        width, height, kMinSide, kMaxSide, kMaxAspectRatio, kMaxPixels / 1'000'000));
  }
  return CalibrationPattern(static_cast<int>(width), static_cast<int>(height));
}

CalibrationPattern::CalibrationPattern(int width, int height)
    : width_(width),
      height_(height),
      pitch_(static_cast<int>(std::ceil(std::sqrt(1.0 * width * height / kLatticeSites)))),
      columns_(width / pitch_),
      rows_(height / pitch_),
      tag_columns_(columns_ / kTagPeriod),
      tag_rows_(rows_ / kTagPeriod) {}

bool CalibrationPattern::HasDot(Site site) const {
  return site.column >= 0 && site.column < columns_ && site.row >= 0 && site.row < rows_ &&
         !(IsUnderTags(site.column, columns_, tag_columns_) &&
           IsUnderTags(site.row, rows_, tag_rows_));
}

// The margins are whole pixels, so that every dot is drawn symmetric about its centre.
Place CalibrationPattern::CentreOf(Site site) const {
  return {std::floor(width_ % pitch_ / 2.0) + (site.column + 0.5) * pitch_,
          std::floor(height_ % pitch_ / 2.0) + (site.row + 0.5) * pitch_};
}

std::vector<Place> CalibrationPattern::Dots() const {
  std::vector<Place> centres;
  for (int index = 0; index < columns_ * rows_; ++index) {
    if (const Site site = {index % columns_, index / columns_}; HasDot(site))
      centres.push_back(CentreOf(site));
  }
  return centres;
}

CalibrationPattern::Site CalibrationPattern::FirstSiteOf(int tag) const {
  return {FirstTagSite(columns_, tag_columns_) + tag % tag_columns_ * kTagPeriod,
          FirstTagSite(rows_, tag_rows_) + tag / tag_columns_ * kTagPeriod};
}

Place CalibrationPattern::CentreOfTag(int tag) const {
  return MovedDiagonally(CentreOf(FirstSiteOf(tag)), pitch_ * (kTagSites - 1) / 2.0);
}

Place CalibrationPattern::CornerOfTag(int tag) const {
  return MovedDiagonally(CentreOfTag(tag), -module_size() * kTagModules / 2.0);
}

std::vector<std::vector<uint8_t>> CalibrationPattern::TagModules() const {
  const std::unique_ptr<apriltag_family_t, void (*)(apriltag_family_t*)> family(tag36h11_create(),
                                                                                tag36h11_destroy);
  std::vector<std::vector<uint8_t>> all(tags());
  for (int tag = 0; tag < tags(); ++tag) {
    // A white border, a black square, and in that the code's bits. apriltag_to_image draws the
    // same, but Debian's library does not export the function that frees its result.
    std::vector<uint8_t>& modules = all[tag];
    modules.assign(size_t{kTagModules} * kTagModules, 255);
    for (ptrdiff_t y = 1; y < kTagModules - 1; ++y)
      std::fill_n(modules.begin() + y * kTagModules + 1, kTagModules - 2, 0);
    for (uint32_t bit = 0; bit < family->nbits; ++bit) {
      if ((family->codes[tag] >> (family->nbits - 1 - bit) & 1) != 0)
        modules[(family->bit_y[bit] + 1) * kTagModules + family->bit_x[bit] + 1] = 255;
    }
  }
  return all;
}

std::vector<uint8_t> CalibrationPattern::Draw() const {
  std::vector<uint8_t> levels(static_cast<size_t>(width_) * height_);
  const auto fill_square = [&](Place corner, int size, const auto& level_at) {
    for (int y = 0; y < size; ++y) {
      const size_t first = (std::lround(corner.y) + y) * width_ + std::lround(corner.x);
      for (int x = 0; x < size; ++x) levels[first + x] = level_at(x, y);
    }
  };
  const double middle = pitch_ / 2.0;
  for (const Place centre : Dots()) {
    fill_square(MovedDiagonally(centre, -middle), pitch_, [&](int x, int y) {
      const double inside = dot_radius() - std::hypot(x + 0.5 - middle, y + 0.5 - middle);
      return static_cast<uint8_t>(255 * std::clamp(inside + 0.5, 0.0, 1.0));
    });
  }
  const std::vector<std::vector<uint8_t>> modules = TagModules();
  for (int tag = 0; tag < tags(); ++tag) {
    fill_square(CornerOfTag(tag), kTagModules * module_size(), [&](int x, int y) {
      return modules[tag][y / module_size() * kTagModules + x / module_size()];
    });
  }
  return levels;
}

}  // namespace blinktrack
