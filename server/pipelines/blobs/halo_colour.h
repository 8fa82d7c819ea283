#pragma once

#include "server/pipelines/blobs/spot_finder.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// Which laser gave a spot in a colour picture. A dot's middle is clipped to white, so this compares
// the chroma in and around it with that of the background under it.
ColourLikelihoods ColourOf(const Spot& spot, const SceneModel& scene);

// Whether a spot's core is white or grey, with no coloured halo.
bool IsNeutral(const Spot& spot, const SceneModel& scene);

}  // namespace blinktrack
