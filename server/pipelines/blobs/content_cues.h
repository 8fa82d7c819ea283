// Tests for signs that a spot is part of the scene or the display's content, and not a laser dot.
#pragma once

#include "server/pipelines/blobs/spot_finder.h"

namespace blinktrack {

// The spot is white but not clipped. A laser looks white only where it clips the camera, whereas a
// mouse cursor is white at any exposure.
bool IsWhiteContent(const Spot& spot, const SceneModel& scene);

// The spot is bright but not clipped, and lies where a strong dot has just been, which is where the
// wall's application draws its ink and its cursor.
bool IsWallFeedback(const Spot& spot, const SceneModel& scene);

// The spot is a lamp or a glint that a passer-by has uncovered, or a knock to the camera has moved.
bool IsKnownHighlight(const Spot& spot, const SceneModel& scene);

// The spot has brightened together with its surroundings: a little, as under flicker or automatic
// exposure, or without passing white, as when something dark moves away.
bool RoseWithSurroundings(const Spot& spot, const SceneModel& scene);

// The spot is tiny and no brighter than the adjacent background, as when an edge jitters.
bool IsEdgeNoise(const Spot& spot, const SceneModel& scene);

// The spot is long and touches the picture's border, so it may be an object coming into view.
bool IsEnteringView(const Spot& spot, const SceneModel& scene);

// Something near the spot has changed in this frame. A laser only adds light, within its halo.
bool ChangesAround(const Spot& spot, const SceneModel& scene);

// Something near the spot has changed in the last few frames, or a dot has been there.
bool ChangedLately(const Spot& spot, const SceneModel& scene);

}  // namespace blinktrack
