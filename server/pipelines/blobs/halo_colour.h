// Estimates a laser's colour from the halo around its dot.
#pragma once

#include "server/pipelines/blobs/spot_finder.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// The likelihood of each laser colour, for a spot in a colour picture. A dot's middle is clipped to
// white, so this compares the chroma in and around the spot with the background's.
ColourLikelihoods ColourOf(const Spot& spot, const SceneModel& scene);

// Whether a spot's core is white or grey, with no coloured halo.
bool IsNeutral(const Spot& spot, const SceneModel& scene);

}  // namespace blinktrack
