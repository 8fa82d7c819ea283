#pragma once

#include <cstdint>

#include "server/pipelines/run_joiner.h"

namespace blinktrack {

// Gives the joiner every run of pixels above the threshold, each pixel weighted by how far above
// it is. One pass, with the widest vectors that this processor has.
void AddLitRuns(const Image& image, uint8_t threshold, RunJoiner& joiner);

}  // namespace blinktrack
