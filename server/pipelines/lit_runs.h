#pragma once

#include <cstdint>

#include "server/pipelines/run_joiner.h"

namespace blinktrack {

// Gives the joiner every run of pixels above the threshold, each pixel weighted by how far above
// it is. One pass, with the widest vectors that this processor has.
// The first `skipped` pixels of the top row are left out.
void AddLitRuns(const Image& image, uint8_t threshold, int skipped, RunJoiner& joiner);

// The same with a threshold for each pixel, laid out like the image and with this many bytes after
// them.
inline constexpr int kLimitsOverrun = 128;
void AddLitRuns(const Image& image, const uint8_t* limits, int skipped, RunJoiner& joiner);

}  // namespace blinktrack
