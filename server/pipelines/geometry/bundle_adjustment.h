// Bundle adjustment: refines cameras, and the poses of objects of known shape that they have seen,
// together. Measuring a lens and placing cameras are both cases of it.
#pragma once

#include <vector>

#include "device-backends/core/lens.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {

struct Bundle {
  struct Camera {
    Lens lens;
    RigidTransform from_world;
    bool free_lens = false;
    bool free_pose = false;
  };
  struct Observation {
    size_t camera;
    size_t object;
    Vector3d point;  // In the object's frame.
    Vector2d pixel;
  };

  std::vector<Camera> cameras;
  std::vector<RigidTransform> objects;  // To the world's frame.
  std::vector<Observation> observations;
};

// By camera.
struct BundleQuality {
  std::vector<double> errors_px;            // RMS, without gross outliers.
  std::vector<double> focal_deviations_px;  // The standard deviation of a free lens's fx.
};

// Levenberg-Marquardt with a Cauchy loss, from a rough start.
BundleQuality Adjust(Bundle& bundle);

}  // namespace blinktrack
