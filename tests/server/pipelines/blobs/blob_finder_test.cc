// Tests threshold blob finding, against a flood fill and at its limits.
#include "server/pipelines/blobs/blob_finder.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

namespace blinktrack::test {
namespace {

// A flood fill, one pixel at a time.
std::vector<Blob> FloodBlobs(const Image& image, int threshold) {
  std::vector<bool> taken(size_t{1} * image.width * image.height);
  std::vector<Blob> blobs;
  for (int seed = 0; seed < image.width * image.height; ++seed) {
    Blob blob;
    for (std::vector<std::pair<int, int>> open = {{seed % image.width, seed / image.width}};
         !open.empty();) {
      const auto [x, y] = open.back();
      open.pop_back();
      if (x < 0 || y < 0 || x >= image.width || y >= image.height) continue;
      const int weight = image.row(y)[x] - threshold;
      if (weight <= 0 || taken[y * image.width + x]) continue;
      taken[y * image.width + x] = true;
      blob = {blob.x + weight * x, blob.y + weight * y, blob.area + 1, blob.brightness + weight};
      for (int i = 0; i < 9; ++i) open.emplace_back(x + i % 3 - 1, y + i / 3 - 1);
    }
    if (blob.area > 0)
      blobs.push_back({blob.x / blob.brightness, blob.y / blob.brightness, blob.area});
  }
  return blobs;
}

MATCHER(IsSameBlob, "") {
  const auto& [a, b] = arg;
  return std::abs(a.x - b.x) < 1e-9 && std::abs(a.y - b.y) < 1e-9 && a.area == b.area;
}

TEST(BlobFinder, AgreesWithAFloodFillOnEveryTargetWidthAndStride) {
  std::minstd_rand random(11);
  BlobFinder finder;
  for (int width = 1; width < 210; width += 1 + width / 30) {
    const int stride = width + static_cast<int>(random() % 9);
    const size_t offset = random() % 64;
    const int threshold = static_cast<int>(random() % 255);
    const size_t rarity = 2 + random() % 150;
    Bytes memory(offset + size_t{7} * stride + width, 255);  // The padding between rows is white.
    for (int i = 0; i < 8 * width; ++i) {
      memory[offset + size_t{1} * (i / width) * stride + i % width] =
          random() % rarity == 0 ? random() : threshold;
    }
    const Image image = {&memory[offset], width, 8, stride};
    const std::vector<Blob> expected = FloodBlobs(image, threshold);
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      const std::span<const Blob> found = finder.Find({.image = image}, {threshold});
      ASSERT_THAT(std::vector(found.begin(), found.end()),
                  testing::Pointwise(IsSameBlob(), expected))
          << hwy::TargetName(target) << " at width " << width;
    }
    hwy::SetSupportedTargetsForTest(0);
  }
}

// A rectangle's variance along a side is a twelfth of that side squared.
TEST(BlobFinder, MeasuresHowFarEachBlobIsFromRound) {
  BlobFinder finder;
  const auto expect = [&](const std::vector<blinktrack::Run>& runs, int cells_per_pixel,
                          Vec2 anisotropy) {
    const Blob blob = finder.Find(runs, {.cells_per_pixel = cells_per_pixel})[0];
    EXPECT_LT(Distance(blob.anisotropy, anisotropy), 1e-6);
  };
  expect({{900, 701, 707}, {901, 701, 707}}, 1, {(7 * 7 - 2 * 2) / 12.0, 0});
  expect({{5, 10, 13}, {6, 10, 13}}, 2, {0, 0});
  // Two squares whose centres are at plus and minus (1, -1).
  expect({{0, 2, 3}, {1, 2, 3}, {2, 0, 1}, {3, 0, 1}}, 1, {0, -2});
}

TEST(BlobFinder, LeavesOutPixelsThatHoldAStamp) {
  const Bytes row = {9, 9, 9, 9, 0};
  BlobFinder finder;
  EXPECT_EQ(finder.Find({.image = {row.data(), 5, 1, 5}, .stamped_pixels = 3}, {8})[0].x, 3);
}

TEST(BlobFinder, KeepsOnlyAreasWithinTheLimits) {
  const Bytes row = {9, 0, 9, 9, 0, 9, 9, 9, 0, 9, 9, 9, 9};
  BlobFinder finder;
  const auto blobs = finder.Find({.image = {row.data(), 13, 1, 13}},
                                 {.threshold = 8, .min_area = 2, .max_area = 3});
  ASSERT_EQ(blobs.size(), 2);
  EXPECT_EQ(blobs[0].x, 2.5);
  EXPECT_EQ(blobs[1].x, 6);
}

TEST(BlobFinder, GivesOneBlobForAWhiteFrameAndABoundedNumberForNoise) {
  Bytes pixels(size_t{1600} * 1200, 255);
  const Image image = {pixels.data(), 1600, 1200, 1600};
  BlobFinder finder;
  const auto white = finder.Find({.image = image}, {0});
  ASSERT_EQ(white.size(), 1);
  EXPECT_EQ(white[0].x, 799.5);
  EXPECT_EQ(white[0].y, 599.5);
  EXPECT_EQ(white[0].area, 1600 * 1200);

  std::ranges::generate(pixels, std::minstd_rand(5));
  EXPECT_EQ(finder.Find({.image = image}, {200}).size(), BlobFinder::kMaxBlobs);
}

}  // namespace
}  // namespace blinktrack::test
