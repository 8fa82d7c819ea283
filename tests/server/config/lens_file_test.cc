// Tests reading a lens from each of the files that OpenCV and ROS write.

#include "server/config/lens_file.h"

#include <gmock/gmock.h>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

constexpr const char* kRosYaml = R"(image_width: 640
image_height: 480
camera_name: narrow_stereo  # a comment with 1, 2, 3
camera_matrix:
  rows: 3
  cols: 3
  data: [561.5,   0.     , 322.25,
           0.     , 559, 236,
           0.     ,   0.     ,   1.     ]
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [-0.12, 0.05, 0.001, -0.002, 0.01]
rectification_matrix:
  rows: 3
  cols: 3
  data: [1., 0., 0., 0., 1., 0., 0., 0., 1.]
)";

TEST(LensFile, IsReadInEveryFormat) {
  const std::string own =
      LensFileOf({{561.5, 559, 322.25, 236, -0.12, 0.05, 0.001, -0.002, 0.01}, 0, 640, 480});
  for (
      const char* text :
      {kRosYaml, own.c_str(), R"(%YAML:1.0
---
calibration_time: "Mon Jan  5 10:00:00 2026"
image_width: 640
image_height: 480
board_width: 9
fisheye_model: 0
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 5.6150000000000000e+02, 0., 3.2225e+02, 0., 559., 236., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   rows: 5
   cols: 1
   dt: d
   data: [ -1.2e-01, 5.0e-02, 1.0e-03, -2.0e-03, 1.0e-02 ]
avg_reprojection_error: 2.9e-01)",
       R"(<?xml version="1.0"?><opencv_storage><image_Width>640</image_Width><image_Height>480</image_Height>
<Camera_Matrix type_id="opencv-matrix"><rows>3</rows><cols>3</cols><dt>d</dt><data>
561.5 0. 322.25 0. 559. 236. 0. 0. 1.</data></Camera_Matrix>
<Distortion_Coefficients type_id="opencv-matrix"><rows>8</rows><cols>1</cols><dt>d</dt>
<data>-0.12 0.05 1e-3 -2e-3 0.01 0. 0. 0.</data></Distortion_Coefficients></opencv_storage>)",
       R"({"width": 640, "height": 480, "mtx": [[561.5, 0, 322.25], [0, 559, 236], [0, 0, 1]],
"dist": [[-0.12, 0.05, 0.001, -0.002, 0.01]]})",
       R"(# oST version 5.0 parameters
[image]
width
640
height
480
[narrow_stereo]
camera matrix
561.5 0 322.25
0 559 236
0 0 1

distortion
-0.12 0.05 0.001 -0.002 0.01

rectification
1 0 0)"}) {
    const absl::StatusOr<LensCalibration> read = ReadLensFile("lens", text);
    ASSERT_TRUE(read.ok()) << read.status() << text;
    const auto [fx, fy, cx, cy, k1, k2, p1, p2, k3] = read->lens;
    EXPECT_THAT((std::array{fx, fy, cx, cy, k1, k2, p1, p2, k3}),
                testing::ElementsAre(561.5, 559, 322.25, 236, -0.12, 0.05, 0.001, -0.002, 0.01));
    EXPECT_TRUE(read->For(640, 480));
    EXPECT_FALSE(read->For(1280, 960));
  }
}

TEST(LensFile, IsRefusedWithTheReason) {
  for (const auto& [from, to, reason] :
       {std::array{"plumb_bob", "equidistant", "fisheye"},
        {"0.01]", "0.01, 0.3, 0, 0]", "rational"},
        {"plumb_bob", "kannala_brandt", "fisheye"},
        {"-0.12, 0.05", "-0,12, 0,05", "decimal points"},
        {"0.     ,   0.     ,   1.", "322, 236, 1.", "camera_matrix"},
        {"561.5", ".nan", "camera_matrix"},
        {"image_width", "format_version: 2\nimage_width", "has 2"}}) {
    std::string text = kRosYaml;
    text.replace(text.find(from), std::strlen(from), to);
    EXPECT_THAT(MessageOf(ReadLensFile("lens", text).status()), testing::HasSubstr(reason));
  }
}

TEST(LensFile, TakesAMinusSignAndTheSizeOfOpenCvsInteractiveCalibration) {
  const LensCalibration read = ReadLensFile("lens",
                                            "cameraResolution: [1280, 720]\nK: [900, 0, 640, 0, "
                                            "900, 360, 0, 0, 1]\ndist_coeffs: [\u22120.1, 0, 0, 0]")
                                   .value();
  EXPECT_EQ(read.lens.k1, -0.1);
  EXPECT_EQ(read.height, 720);
}

TEST(LensTable, TakesAFieldOfView) {
  const Config config =
      ConfigOf("device = [{ id = 'a', type = 'c120', lens = { field_of_view = 90 } }]");
  EXPECT_NEAR(config.devices[0]
                  .calibration.lens.value_or(LensCalibration())
                  .For(400, 300)
                  .value_or(Lens())
                  .fx,
              200, 1e-9);
  EXPECT_THAT(
      MessageOf(TryConfig("device = [{ id = 'a', type = 'c120', lens = { fx = 90 } }]").status()),
      testing::HasSubstr("fx, fy, cx and cy"));
  EXPECT_FALSE(
      TryConfig("device = [{ id = 'a', type = 'dk2', lens = { field_of_view = 90 } }]").ok());
}

}  // namespace
}  // namespace blinktrack::test
