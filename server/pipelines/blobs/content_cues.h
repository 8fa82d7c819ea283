// Signs that a spot is part of the scene or of the display's content, and no laser dot.
#pragma once

#include "server/pipelines/blobs/spot_finder.h"

namespace blinktrack {

// It is white, but not clipped. A laser is white only where it clips the camera, and a mouse's
// cursor is white at any exposure.
bool IsWhiteContent(const Spot& spot, const SceneModel& scene);

// It is bright but not clipped, and lies where a strong dot has just been. That is where a wall's
// own program draws its ink and its cursor.
bool IsWallFeedback(const Spot& spot, const SceneModel& scene);

// It is a lamp or a glint that a passer-by has uncovered, or that a knock to the camera has moved.
bool IsKnownHighlight(const Spot& spot, const SceneModel& scene);

// It has risen together with what lies around it: a little, as under flicker or automatic exposure,
// or without passing white, as when something dark moves away.
bool IsLiftedWithSurroundings(const Spot& spot, const SceneModel& scene);

// It is tiny, and no brighter than the background right beside it: an edge that trembles.
bool IsEdgeNoise(const Spot& spot, const SceneModel& scene);

// It is long and touches the picture's edge, so it may be the first of something that comes into
// view.
bool IsEnteringView(const Spot& spot, const SceneModel& scene);

// Something near it has changed in this frame. A laser only adds light, and only within its halo.
bool ChangesAround(const Spot& spot, const SceneModel& scene);

// Something has changed near it in the last few frames, or a dot has been there.
bool ChangedLately(const Spot& spot, const SceneModel& scene);

}  // namespace blinktrack
