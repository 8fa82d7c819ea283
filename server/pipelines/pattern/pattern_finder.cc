#include "server/pipelines/pattern/pattern_finder.h"

#include <apriltag/apriltag.h>
#include <apriltag/tag36h11.h>

#include <Eigen/Geometry>
#include <algorithm>

#include "server/pipelines/pattern/dot_lattice.h"

namespace blinktrack {
namespace {

constexpr int kCorrectedBits = 1;
constexpr int kMinPictureSide = 32;  // AprilTag's thresholding needs a few tiles.
// A larger picture is searched at this width first, which is quicker, and overcomes more blur.
constexpr int kCoarseWidth = 640;
// A few tags that agree are enough to start from, since the dots lead to each other.
constexpr size_t kEnoughTags = 4;

struct FoundTag {
  int id;
  // To pixels, from coordinates that run from -1 to 1 across the tag's black square.
  Eigen::Matrix3d homography;
};

// Adds the sites that surround the tag, where its homography puts them.
void AddSeeds(const CalibrationPattern& pattern, const FoundTag& tag,
              std::vector<LatticeDot>& seeds) {
  const auto pixel_of = [&](int column, int row) -> Eigen::Vector2d {
    const auto centre = pattern.CentreOf({column, row});
    const auto middle = pattern.CentreOfTag(tag.id);
    const Vec2 place = Vec2{centre.x - middle.x, centre.y - middle.y} *
                       (2.0 / ((CalibrationPattern::kTagModules - 2) * pattern.module_size()));
    return (tag.homography * Eigen::Vector3d(place.x, place.y, 1)).hnormalized();
  };
  const auto [left, top] = pattern.FirstSiteOf(tag.id);
  for (int row = top - 1; row <= top + CalibrationPattern::kTagSites; ++row) {
    for (int column = left - 1; column <= left + CalibrationPattern::kTagSites; ++column) {
      Eigen::Matrix2d steps;
      steps << pixel_of(column + 1, row) - pixel_of(column - 1, row),
          pixel_of(column, row + 1) - pixel_of(column, row - 1);
      seeds.push_back({{column, row}, pixel_of(column, row), steps / 2});
    }
  }
}

}  // namespace

const CalibrationPoint* SameDotIn(const std::vector<CalibrationPoint>& points,
                                  const CalibrationPoint& dot) {
  const auto row_by_row = [](const CalibrationPoint& point) {
    return std::pair(point.wall.y, point.wall.x);
  };
  const auto same = std::ranges::lower_bound(points, row_by_row(dot), {}, row_by_row);
  return same != points.end() && same->wall == dot.wall ? &*same : nullptr;
}

class PatternFinder::TagDetector {
 public:
  TagDetector() {
    apriltag_detector_add_family_bits(detector_.get(), family_.get(), kCorrectedBits);
  }

  // AprilTag reads no mirrored tag, so with `mirrored` it is given the picture's mirror image.
  std::vector<FoundTag> Detect(const Image& image, bool mirrored, int decimation, int tags) {
    pixels_.resize(static_cast<size_t>(image.width) * image.height);
    for (int y = 0; y < image.height; ++y) {
      const auto row = pixels_.begin() + ptrdiff_t{y} * image.width;
      std::copy_n(image.row(y), image.width, row);
      if (mirrored) std::reverse(row, row + image.width);
    }
    image_u8_t copy = {image.width, image.height, image.width, pixels_.data()};
    detector_->quad_decimate = static_cast<float>(decimation);
    const std::unique_ptr<zarray_t, void (*)(zarray_t*)> detections(
        apriltag_detector_detect(detector_.get(), &copy), apriltag_detections_destroy);
    // AprilTag puts the top left pixel's centre at 0.5, 0.5.
    Eigen::Matrix3d to_pixels;
    to_pixels << (mirrored ? -1 : 1), 0, (mirrored ? image.width : 0) - 0.5, 0, 1, -0.5, 0, 0, 1;
    std::vector<FoundTag> found;
    for (int i = 0; i < zarray_size(detections.get()); ++i) {
      apriltag_detection_t* tag = nullptr;
      zarray_get(detections.get(), i, static_cast<void*>(&tag));
      if (tag->id < tags)
        found.push_back(
            {tag->id,
             to_pixels * Eigen::Map<Eigen::Matrix<double, 3, 3, Eigen::RowMajor>>(tag->H->data)});
    }
    return found;
  }

 private:
  // The detector refers to the family, so it is destroyed first.
  std::unique_ptr<apriltag_family_t, void (*)(apriltag_family_t*)> family_{tag36h11_create(),
                                                                           tag36h11_destroy};
  std::unique_ptr<apriltag_detector_t, void (*)(apriltag_detector_t*)> detector_{
      apriltag_detector_create(), apriltag_detector_destroy};
  std::vector<uint8_t> pixels_;
};

PatternFinder::PatternFinder(const CalibrationPattern& pattern)
    : pattern_(pattern), detector_(std::make_unique<TagDetector>()) {}

PatternFinder::~PatternFinder() = default;

PatternSighting PatternFinder::Find(const Image& image) {
  PatternSighting sighting;
  if (std::min(image.width, image.height) < kMinPictureSide) return sighting;
  const int coarsest =
      std::max(1, std::min(image.width / kCoarseWidth, image.height / kMinPictureSide));
  std::vector<FoundTag> tags;
  // Two scales bound the work for a picture of any size.
  for (int decimation = coarsest;
       decimation >= std::max(1, coarsest / 2) && tags.size() < kEnoughTags; decimation /= 2) {
    for (const bool mirrored : {false, true}) {
      if (tags.size() >= kEnoughTags) break;
      std::vector<FoundTag> found = detector_->Detect(image, mirrored, decimation, pattern_.tags());
      if (found.size() <= tags.size()) continue;
      tags = std::move(found);
      sighting.mirrored = mirrored;
    }
  }
  sighting.tags = static_cast<int>(tags.size());
  std::vector<LatticeDot> seeds;
  for (const FoundTag& tag : tags) AddSeeds(pattern_, tag, seeds);
  for (const LatticeDot& dot : GrowLattice(image, pattern_, seeds)) {
    const auto place = pattern_.CentreOf(dot.site);
    sighting.points.push_back({{dot.pixel.x(), dot.pixel.y()},
                               {place.x / pattern_.width(), place.y / pattern_.height()}});
  }
  return sighting;
}

}  // namespace blinktrack
