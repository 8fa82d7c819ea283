// Thresholds a picture into horizontal runs of bright pixels, in one SIMD pass.
#pragma once

#include <cstdint>

#include "server/pipelines/blobs/component_labeler.h"

namespace blinktrack {

// Adds to the labeler every run of pixels above the threshold, each pixel weighted by its excess.
// The first `skipped` pixels of the top row are left out.
void AddThresholdRuns(const Image& image, uint8_t threshold, int skipped,
                      ComponentLabeler& labeler);

}  // namespace blinktrack
