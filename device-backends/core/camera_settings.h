// Settings that mean the same on every camera. The pipelines apply them, not the device.
#pragma once

#include <vector>

#include "device-backends/core/action.h"
#include "device-backends/core/settings.h"

namespace blinktrack {

struct Rectangle {
  double left;
  double top;
  double right;
  double bottom;

  bool Contains(double x, double y) const {
    return x >= left && x <= right && y >= top && y <= bottom;
  }
};

// The parameters of blob detection.
struct BlobRules {
  int threshold = 0;
  int min_area = 1;
  int max_area = 0;  // 0 for no limit.
  bool subtract_background = false;
  int merge_distance = 0;
};

// `threshold`, `min_area` and `max_area`, with these defaults.
std::vector<Setting> BlobSettings(const BlobRules& initial);
absl::Status CheckBlobSettings(const Values& settings);
BlobRules BlobRulesIn(const Values& settings);

// BlobSettings plus masks and background subtraction, for a camera that looks at a lit room.
std::vector<Setting> ImageCameraSettings();
Action RelearnAction();

Setting MasksSetting();
std::vector<Rectangle> MasksIn(const Values& settings);

}  // namespace blinktrack
