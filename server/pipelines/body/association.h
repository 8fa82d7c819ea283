// Pairs a body's LEDs with a camera's lights, given roughly where the LEDs are.
#pragma once

#include <span>
#include <vector>

#include "server/pipelines/body/body_camera.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// For a BodyLight's `half_split`, in pixels.
Vector2d HalfSplitOf(const Blob& blob);

// Fills `matches` with each LED's nearest light within the gate, except for strays. A match's
// `blob` is an index into the camera's lights. Two LEDs that have merged into one light each get
// an end of it, or are left out if it is round. `shift` is added to the LEDs' rays.
void Associate(std::span<const Vector3d> leds, const RigidTransform& camera_from_body,
               const BodyCamera& camera, double gate_px, std::vector<Match>& matches,
               const Vector2d& shift = Vector2d::Zero());

// Whether the match is of an LED that shares its light with another, or with a lamp.
inline bool IsMerged(const Match& match) { return match.weight < 1; }

// The number of ways to choose `chosen` of `count`.
double Combinations(size_t count, size_t chosen);

// How many lights there are for each square pixel of the picture, but for strays and `matched`
// others.
double ClutterDensityOf(const BodyCamera& camera, size_t matched);

}  // namespace blinktrack
