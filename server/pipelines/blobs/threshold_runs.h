#pragma once

#include <cstdint>

#include "server/pipelines/blobs/component_labeler.h"

namespace blinktrack {

// Gives the joiner every run of pixels above the threshold, each pixel weighted by how far above
// it is. One pass, with the widest vectors that this processor has.
// The first `skipped` pixels of the top row are left out.
void AddThresholdRuns(const Image& image, uint8_t threshold, int skipped,
                      ComponentLabeler& labeler);

}  // namespace blinktrack
