// The simulated head of someone who sits in front of a camera and looks around, as a function of
// time. The world frame has its origin at the camera, y up, and z level towards the person.
#pragma once

#include <array>

#include "device-backends/core/observations.h"

namespace blinktrack::scene {

struct HeadScene {
  struct Pose {
    std::array<double, 4> orientation;  // w, x, y, z.
    Vec3 position;
  };
  struct ImuReading {
    Vec3 acceleration;      // With gravity, in m/s².
    Vec3 angular_velocity;  // In rad/s.
  };
  struct Sighting {
    Vec3 point;     // In the camera's axes.
    double facing;  // The cosine of the angle between the normal and the direction to the camera.
  };

  Time start;
  double distance_m = 1.2;
  double camera_pitch_degrees = 10;  // Downwards.
  double camera_roll_degrees = -3;
  double speed_factor = 1;  // Scales the speed of everything. 0 is still.

  Pose PoseAt(Time time) const;
  // The ideal reading of an IMU at this point of the head, in the head's axes.
  ImuReading ImuReadingAt(Time time, const Vec3& point) const;
  Sighting SightingAt(Time time, const Vec3& point, const Vec3& normal) const;
};

}  // namespace blinktrack::scene
