// A guide takes a person through one procedure. It owns no thread, clock or file: samples go in,
// and instructions and at last a file's content come out.
#pragma once

#include <memory>

#include "blinktrack/v1/calibration_service.pb.h"
#include "blinktrack/v1/samples.pb.h"
#include "device-backends/core/tilt_settings.h"
#include "device-backends/simulation/cues.h"
#include "server/config/calibration_files.h"

namespace blinktrack {

class CalibrationProcedure {
 public:
  virtual ~CalibrationProcedure() = default;

  // Returns whether it is the kind of sample that it needs.
  virtual bool Take(const v1::Sample& sample) = 0;
  // Any decision but to save.
  virtual absl::Status Steer(const v1::SteerCalibrationRequest& request) = 0;
  // Fills in the phase, the instruction, the figures and the details. Review means that it is done.
  virtual void Describe(v1::CalibrateResponse& state) = 0;

  virtual CalibrationFile file() const = 0;
  // The measurements so far, or why they will not do.
  virtual absl::StatusOr<std::string> Content() const = 0;
};

// With cues, an emulated pen follows the targets.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeWallProcedure(
    std::vector<std::string> cameras, const v1::WallTargets& asked,
    std::shared_ptr<scene::Cues> cues);

struct TiltSubject {
  std::string part;  // Empty for the device itself.
  Calibration calibration;
  TiltConventions conventions;
  std::shared_ptr<scene::Cues> cues;  // Set if it is emulated. It then needs nobody to say when.
};

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeTiltProcedure(
    TiltSubject subject, std::vector<double> degrees);
std::unique_ptr<CalibrationProcedure> MakeTurnProcedure(TiltSubject subject);
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeDipProcedure(
    TiltSubject subject, std::optional<double> known_degrees);

// A report's raw words. The compass's are 0 if it has none.
struct TiltWords {
  double pitch = 0;
  double roll = 0;
  Vec2 compass;
  Time received;
};

// A guide whose samples are such words.
class TiltSensorProcedure : public CalibrationProcedure {
 public:
  bool Take(const v1::Sample& sample) final;

 private:
  virtual void TakeWords(const TiltWords& words) = 0;
};

// The answer to a decision that needs steps, from a procedure that has none.
absl::Status CheckIsRedo(const v1::SteerCalibrationRequest& request);

}  // namespace blinktrack
