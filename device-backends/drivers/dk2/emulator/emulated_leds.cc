#include "device-backends/drivers/dk2/emulator/emulated_leds.h"

#include <array>
#include <cmath>

namespace blinktrack::dk2 {
namespace {

constexpr std::array<uint16_t, 40> kCodes = {1,   6,   26,  29,  40,  47,  51,  75,  76,  87,
                                             98,  101, 121, 126, 144, 164, 276, 337, 387, 396,
                                             409, 426, 437, 448, 463, 470, 489, 499, 508, 560,
                                             594, 642, 645, 667, 668, 686, 695, 712, 721, 739};

struct Mount {
  Vec3 millimetres;
  Vec3 facing;
};

// The right half. The left is its mirror image.
constexpr std::array<Mount, 20> kRightHalf = {{
    // The face plate.
    {{16, 28, -18}, {0, 0, -1}},
    {{47, 24, -17}, {0, 0, -1}},
    {{30, 0, -18}, {0, 0, -1}},
    {{62, -2, -16}, {0, 0, -1}},
    {{14, -27, -18}, {0, 0, -1}},
    {{45, -26, -17}, {0, 0, -1}},
    // Its rounded edge.
    {{78, 33, -9}, {1, 1, -1}},
    {{87, 4, -7}, {2, 0, -1}},
    {{76, -33, -9}, {1, -1, -1}},
    // The side.
    {{89, 26, 20}, {1, 0, 0}},
    {{90, -2, 24}, {1, 0, 0}},
    {{88, -29, 19}, {1, 0, 0}},
    {{87, 13, 48}, {1, 0, 0}},
    {{86, -17, 50}, {1, 0, 0}},
    // The top and the bottom.
    {{24, 48, 8}, {0, 3, -1}},
    {{56, 47, 14}, {0, 4, -1}},
    {{40, 50, 42}, {0, 1, 0}},
    {{27, -48, 9}, {0, -3, -1}},
    {{57, -47, 17}, {0, -4, -1}},
    {{68, -46, 46}, {1, -4, 0}},
}};

LedModel BuildModel() {
  LedModel model = {.imu_position = {-0.067, -0.024, -0.009}};
  for (const double side : {1.0, -1.0}) {
    for (const auto& [at, facing] : kRightHalf) {
      const double length = std::hypot(facing[0], facing[1], facing[2]);
      model.leds.push_back({{side * at[0] / 1000, at[1] / 1000, at[2] / 1000},
                            {side * facing[0] / length, facing[1] / length, facing[2] / length},
                            kCodes.at(model.leds.size())});
    }
  }
  return model;
}

}  // namespace

const LedModel& EmulatedLeds() {
  static const LedModel kModel = BuildModel();
  return kModel;
}

}  // namespace blinktrack::dk2
