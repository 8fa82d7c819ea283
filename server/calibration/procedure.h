// Calibration procedures, each of which guides a person through one measurement. They own no
// thread, clock or file: samples go in, and instructions and finally a file's content come out.
#pragma once

#include <memory>

#include "blinktrack/v1/calibration_service.pb.h"
#include "blinktrack/v1/samples.pb.h"
#include "device-backends/core/image.h"
#include "device-backends/core/scene_control.h"
#include "device-backends/core/tilt_settings.h"
#include "server/calibration/exposure_control.h"
#include "server/calibration/wall_report.h"
#include "server/config/calibration_files.h"

namespace blinktrack {

class CalibrationProcedure {
 public:
  virtual ~CalibrationProcedure() = default;

  // Returns whether the sample is of the kind that the procedure needs.
  virtual bool OnSample(const v1::Sample& /*sample*/) { return false; }
  // Gives a camera's newest picture in grey, to a procedure that takes pictures.
  virtual void OnPicture(const std::string& /*camera*/, const Image& /*image*/, Time /*captured*/) {
  }
  // Called after each batch of samples, even an empty one.
  virtual void OnTick(Time /*now*/) {}
  // Applies a capture, skip or redo request. The session handles saving.
  virtual absl::Status Steer(const v1::SteerCalibrationRequest& request) = 0;
  // Fills in the phase, instruction, figures and details. The review phase means measuring is done.
  virtual void Describe(v1::CalibrateResponse& state) = 0;

  virtual CalibrationFile file() const = 0;
  // The file's content from the measurements so far, or why they are not enough.
  virtual absl::StatusOr<std::string> Content() const = 0;
  // For a procedure that calibrates a stage's cameras: each one's file, by ID, in place of Content.
  virtual std::map<std::string, std::string> CameraContents() const { return {}; }
  // False if it ends with an error when it cannot save, instead of waiting to be steered.
  virtual bool interactive() const { return true; }
};

// With a `scene_control`, an emulated pen follows the targets.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeWallProcedure(
    std::vector<std::string> cameras, const v1::WallTargets& asked,
    std::shared_ptr<SceneControl> scene_control);

struct PatternCamera {
  std::string id;
  std::unique_ptr<ExposureControl> exposure;
  std::vector<Rectangle> masks;
};

// `kept` are the wall's other cameras, whose points stay as they are. With a `scene_control`, an
// emulated display shows the pattern.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakePatternProcedure(
    std::vector<PatternCamera> cameras, std::vector<MeasuredCamera> kept,
    const v1::DisplaySize& display, const std::shared_ptr<SceneControl>& scene_control);

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeLensProcedure(
    PatternCamera camera, const v1::DisplaySize& display);

// Places a camera from the pattern on a wall of this size.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeWallPlacementProcedure(
    PatternCamera camera, const LensCalibration& lens, const v1::DisplaySize& display,
    Vec2 wall_size_m);

struct SurveyedCamera {
  std::string id;
  LensCalibration lens;
  std::optional<Placement> placement;  // The one that it has now.
};

// Places a body's cameras. With a `scene_control`, an emulated body follows the instructions.
std::unique_ptr<CalibrationProcedure> MakeWavingProcedure(
    std::vector<SurveyedCamera> cameras, std::vector<Vec3> leds,
    std::shared_ptr<SceneControl> scene_control);

// Its samples are a wall's pointer frames.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeDistanceProcedure(
    std::vector<double> distances_m);

struct TiltSubject {
  std::string part;  // Empty for the device itself.
  Calibration calibration;
  TiltConventions conventions;
  std::shared_ptr<SceneControl>
      scene_control;  // Set if emulated. Steps then need no capture request.
};

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeTiltProcedure(
    TiltSubject subject, std::vector<double> degrees);
std::unique_ptr<CalibrationProcedure> MakeTurnProcedure(TiltSubject subject);
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeDipProcedure(
    TiltSubject subject, std::optional<double> known_degrees);

// Its samples are the part's poses.
absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeCheckProcedure(
    TiltSubject subject, std::vector<double> degrees);

absl::Status CheckTiltAngles(std::span<const double> degrees);
// Asks a person to hold a headset at a pitch, nose up, or a roll, right side down.
std::string TiltInstruction(bool pitch, double degrees);

// One report's raw sensor words. `compass` is zero for a part that has no compass.
struct TiltWords {
  double pitch = 0;
  double roll = 0;
  Vec2 compass;
  Time received;
};

// A procedure whose input is TiltWords.
class TiltSensorProcedure : public CalibrationProcedure {
 public:
  bool OnSample(const v1::Sample& sample) final;

 private:
  virtual void OnWords(const TiltWords& words) = 0;
};

// For a procedure without steps: refuses every request but redo.
absl::Status CheckIsRedo(const v1::SteerCalibrationRequest& request);

}  // namespace blinktrack
