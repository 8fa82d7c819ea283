// What is done to a pose from any device.
#pragma once

#include "server/pipelines/samples.h"

namespace blinktrack {

// Works out yaw, pitch and roll from the orientation.
void FillAngles(Pose& pose);

// Carried on at its velocities.
Pose Predicted(Pose pose, double seconds);

// A space whose origin and heading are those that a head once had. Up stays up.
class Recentring {
 public:
  // The next pose becomes the centre.
  void Request() { requested_ = true; }
  void Reset() { *this = {}; }

  // Takes a pose from the device's own space into this one, and fills in its angles.
  void Apply(Pose& pose);

 private:
  bool requested_ = false;
  double heading_ = 0;
  Triple origin_{};
};

}  // namespace blinktrack
