// Tests the dot detector's SIMD passes against scalar formulas, on every Highway target.
#include "server/pipelines/blobs/cell_kernels.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <random>

namespace blinktrack::test {
namespace {

// A picture of noise whose planes end with their last pixel, so that ASan sees a read past them.
struct NoisyPicture {
  NoisyPicture(int width, int height, bool limited_range)
      : luma(Noise((height - 1) * (width + 3) + width)),
        cb(Noise(ChromaSize(width) * ChromaSize(height))),
        cr(Noise(static_cast<int>(cb.size()))),
        image{luma.data(),
              width,
              height,
              width + 3,
              {cb.data(), cr.data(), ChromaSize(width), limited_range}} {
    for (Plane& plane : planes) plane.Resize(ChromaSize(width), ChromaSize(height));
    ReduceToCells(image, planes);
  }

  static Bytes Noise(int size) {
    static std::minstd_rand random(1);
    Bytes bytes(size);
    std::ranges::generate(bytes, [] { return static_cast<uint8_t>(random()); });
    return bytes;
  }

  Bytes luma;
  Bytes cb;
  Bytes cr;
  Image image;
  CellPlanes planes;
};

void OnEveryTarget(const auto& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    for (const int width : {2, 7, 64, 130, 258}) check(width);
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(CellKernels, ReduceAPictureAsBt601Says) {
  OnEveryTarget([](int width) {
    for (const bool limited : {false, true}) {
      const NoisyPicture picture(width, 19, limited);
      const auto luma = [&](int x, int y) {
        const double level = picture.image.row(y)[x];
        return limited ? (level - 16) * 255 / 219 : level;
      };
      ForEachIn({0, 0, width / 2 - 1, 8}, [&](int x, int y) {
        const std::array four = {luma(2 * x, 2 * y), luma(2 * x + 1, 2 * y), luma(2 * x, 2 * y + 1),
                                 luma(2 * x + 1, 2 * y + 1)};
        const double scale = limited ? 255.0 / 224 : 1;
        const double cb = scale * (picture.image.chroma.cb_row(y)[x] - 128);
        const double cr = scale * (picture.image.chroma.cr_row(y)[x] - 128);
        const double value = (four[0] + four[1] + four[2] + four[3]) / 4 +
                             std::max({1.402 * cr, -0.344 * cb - 0.714 * cr, 1.772 * cb});
        const std::array expected = {std::ranges::max(four), value, 128 + cb, 128 + cr};
        for (const PlaneKind kind : {kLuma, kValue, kCb, kCr})
          ASSERT_NEAR(picture.planes[kind].at(x, y), std::clamp(expected[kind], 0.0, 255.0), 3);
      });
    }
  });
}

TEST(CellKernels, FindEachBlocksExtremes) {
  OnEveryTarget([](int width) {
    const NoisyPicture picture(width, 37, false);
    const Plane& now = picture.planes[kCb];
    const Plane& under = picture.planes[kCr];
    std::vector<BlockExtremes> blocks(size_t{1} * now.block_columns() * now.block_rows() +
                                      kSpareBlocks);
    MeasureBlocks(now, under, blocks);
    ForEachIn({0, 0, now.block_columns() - 1, now.block_rows() - 1}, [&](int column, int row) {
      std::array<int, 4> most{};
      ForEachIn({8 * column, 8 * row, 8 * column + 7, 8 * row + 7}, [&](int x, int y) {
        const int rise = now.at(x, y) - under.at(x, y);
        most = {std::max(most[0], now.at(x, y)), std::max(most[1], under.at(x, y)),
                std::max(most[2], rise), std::max(most[3], -rise)};
      });
      const BlockExtremes& block = blocks[row * now.block_columns() + column];
      ASSERT_EQ((std::array<int, 4>{block.level, block.background, block.rise, block.fall}), most);
    });
  });
}

TEST(CellKernels, BlendTheBackgroundAllTheWayToAStillPicture) {
  OnEveryTarget([](int width) {
    NoisyPicture picture(width, 9, false);
    const Plane& now = picture.planes[kCb];
    for (int frame = 0; frame < 20; ++frame) BlendInto(picture.planes[kCr], now);
    EXPECT_TRUE(std::equal(now.row(0), now.row(0) + now.bytes(), picture.planes[kCr].row(0)));
  });
}

}  // namespace
}  // namespace blinktrack::test
