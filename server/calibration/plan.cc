#include "server/calibration/plan.h"

#include "server/pipelines/body/body_type.h"
#include "server/pipelines/compass/heading.h"
#include "server/pipelines/wall/wall_type.h"

namespace blinktrack {
namespace {

v1::Procedure ChooseProcedure(const v1::CalibrateRequest& request, const TiltSubject& subject) {
  if (request.procedure() != v1::PROCEDURE_UNSPECIFIED) return request.procedure();
  if (request.has_dip_degrees()) return v1::PROCEDURE_DIP;
  const v1::Procedure missing = FirstMissingProcedure(subject.calibration, subject.part);
  if (missing != v1::PROCEDURE_UNSPECIFIED) return missing;
  return subject.part.empty() && request.tilt_degrees().empty() ? v1::PROCEDURE_TURN
                                                                : v1::PROCEDURE_TILT;
}

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeTiltSensorProcedure(
    v1::Procedure kind, const v1::CalibrateRequest& request, TiltSubject subject) {
  if (kind == v1::PROCEDURE_TILT)
    return MakeTiltProcedure(std::move(subject),
                             {request.tilt_degrees().begin(), request.tilt_degrees().end()});
  if (kind == v1::PROCEDURE_CHECK)
    return MakeCheckProcedure(std::move(subject),
                              {request.tilt_degrees().begin(), request.tilt_degrees().end()});
  if (!subject.part.empty())
    return Invalid("it has no compass, so only its tilt can be calibrated.");
  if (kind == v1::PROCEDURE_TURN) return MakeTurnProcedure(std::move(subject));
  if (kind != v1::PROCEDURE_DIP)
    return Invalid("it has no such procedure. Use tilt, turn, dip or check.");
  return MakeDipProcedure(std::move(subject), request.has_dip_degrees()
                                                  ? std::optional(request.dip_degrees())
                                                  : std::nullopt);
}

absl::StatusOr<CalibrationPlan> PlanForTiltSensor(const Calibration& calibration,
                                                  const CalibrationSubject& subject,
                                                  const v1::CalibrateRequest& request) {
  TiltSubject tilted = {
      subject.part, calibration,
      TiltConventionsIn(subject.snapshot->FindDevice(subject.target.id())->settings()),
      subject.scene_control()};
  const v1::Procedure kind = ChooseProcedure(request, tilted);
  CalibrationPlan plan = {kind,
                          kind == v1::PROCEDURE_CHECK ? SampleKind::kPose : SampleKind::kReadings,
                          {subject.source}};
  ASSIGN_OR_RETURN(plan.procedure, MakeTiltSensorProcedure(kind, request, std::move(tilted)));
  return plan;
}

absl::StatusOr<CalibrationPlan> PlanForPen(const CalibrationSubject& subject,
                                           const v1::CalibrateRequest& request) {
  const std::vector<std::string>& cameras = subject.target.stage->cameras;
  for (const std::string& camera : cameras) {
    if (subject.scene_control() && !subject.snapshot->FindDevice(camera))
      return Invalid(
          "the emulated pen follows the targets only on this server, and camera {} is on "
          "another. Real cameras can be calibrated across servers.",
          camera);
  }
  CalibrationPlan plan = {v1::PROCEDURE_WALL, SampleKind::kBlobs, cameras};
  ASSIGN_OR_RETURN(plan.procedure,
                   MakeWallProcedure(cameras, request.targets(), subject.scene_control()));
  return plan;
}

// A camera that gives this server no pictures keeps the points that a pen gave it.
absl::StatusOr<CalibrationPlan> PlanForPattern(const Calibration& calibration,
                                               const CalibrationSubject& subject,
                                               const v1::CalibrateRequest& request) {
  CalibrationPlan plan = {v1::PROCEDURE_PATTERN, SampleKind::kImages};
  std::vector<PatternCamera> cameras;
  std::vector<std::string> others;
  for (const std::string& id : subject.target.stage->cameras) {
    const std::shared_ptr<DeviceRunner> device = subject.snapshot->FindDevice(id);
    const bool gives_pictures = device && device->config().type.Has(Capability::kImages);
    (gives_pictures ? plan.sources : others).push_back(id);
    if (gives_pictures)
      cameras.push_back({id, ExposureControlOf(*device), MasksIn(device->settings())});
  }
  if (cameras.empty())
    return absl::FailedPreconditionError(
        "none of its cameras gives this server grey pictures, so none can see the pattern. "
        "Calibrate it by pen.");
  ASSIGN_OR_RETURN(plan.procedure,
                   MakePatternProcedure(std::move(cameras), MeasuredCamerasOf(calibration, others),
                                        request.display(), subject.scene_control()));
  return plan;
}

absl::StatusOr<LensCalibration> LensFor(LiveRoom& live, const std::string& camera) {
  if (const std::optional<LensCalibration> lens = live.calibrations().Of(camera)->calibration.lens)
    return *lens;
  return absl::FailedPreconditionError(
      fmt::format("camera {0} has no lens. Run `blinktrack calibrate {0} lens` first, or give it "
                  "lens = {{ field_of_view = DEGREES }}.",
                  camera));
}

absl::StatusOr<CalibrationPlan> PlanForCamera(LiveRoom& live, const CalibrationSubject& subject,
                                              const v1::CalibrateRequest& request) {
  DeviceRunner& device = *subject.snapshot->FindDevice(subject.source);
  if (!device.config().type.Has(Capability::kImages))
    return absl::FailedPreconditionError(
        "it cannot see the pattern. Write its placement, and any lens, in the configuration.");
  PatternCamera camera = {subject.source, ExposureControlOf(device), MasksIn(device.settings())};
  CalibrationPlan plan = {request.procedure(), SampleKind::kImages, {subject.source}};
  if (plan.kind == v1::PROCEDURE_LENS) {
    ASSIGN_OR_RETURN(plan.procedure, MakeLensProcedure(std::move(camera), request.display()));
    return plan;
  }
  if (plan.kind != v1::PROCEDURE_PLACEMENT)
    return Invalid(
        "name a camera's procedure, lens or placement. To calibrate its wall, name the wall "
        "instead.");
  ASSIGN_OR_RETURN(const LensCalibration lens, LensFor(live, subject.source));
  const std::optional<Vec2> size_m = RoomWallSizeOf(subject.snapshot->config.stages);
  if (!size_m)
    return absl::FailedPreconditionError(
        "no wall has a size. Add size = [WIDTH, HEIGHT], in metres, to its [[wall]].");
  ASSIGN_OR_RETURN(plan.procedure,
                   MakeWallPlacementProcedure(std::move(camera), lens, request.display(), *size_m));
  return plan;
}

absl::StatusOr<CalibrationPlan> PlanForBody(LiveRoom& live, const CalibrationSubject& subject,
                                            v1::Procedure kind) {
  const StageConfig& body = *subject.target.stage;
  if (kind != v1::PROCEDURE_UNSPECIFIED && kind != v1::PROCEDURE_PLACEMENT)
    return Invalid("a body's only procedure is placement.");
  std::vector<SurveyedCamera> cameras;
  for (const std::string& id : body.cameras) {
    if (!subject.snapshot->FindDevice(id))
      return absl::FailedPreconditionError(fmt::format(
          "camera {} is on another server. Give it `placement` in the configuration.", id));
    ASSIGN_OR_RETURN(const LensCalibration lens, LensFor(live, id));
    cameras.push_back({id, lens, live.calibrations().Of(id)->calibration.placement});
  }
  return CalibrationPlan{
      v1::PROCEDURE_PLACEMENT, SampleKind::kBlobs, body.cameras,
      MakeWavingProcedure(std::move(cameras), BodyOptionsOf(body)->leds, subject.scene_control())};
}

}  // namespace

v1::Procedure FirstMissingProcedure(const Calibration& calibration, const std::string& part) {
  if (!TiltOf(0, 0, part, calibration, {})) return v1::PROCEDURE_TILT;
  if (part.empty() && !calibration.compass) return v1::PROCEDURE_TURN;
  return part.empty() && !calibration.dip_degrees ? v1::PROCEDURE_DIP : v1::PROCEDURE_UNSPECIFIED;
}

absl::StatusOr<CalibrationPlan> PlanCalibration(LiveRoom& live, const CalibrationSubject& subject,
                                                const v1::CalibrateRequest& request) {
  const auto stored = live.calibrations().Of(subject.target.id());
  const v1::Procedure kind = request.procedure();
  if (subject.target.Has(CalibrationFile::kTilt))
    return PlanForTiltSensor(stored->calibration, subject, request);
  if (subject.target.stage == nullptr) return PlanForCamera(live, subject, request);
  if (BodyOptionsOf(*subject.target.stage) != nullptr) return PlanForBody(live, subject, kind);
  if (kind == v1::PROCEDURE_PATTERN) return PlanForPattern(stored->calibration, subject, request);
  if (kind == v1::PROCEDURE_DISTANCE) {
    CalibrationPlan plan = {kind, SampleKind::kPointers, {subject.source}};
    ASSIGN_OR_RETURN(plan.procedure, MakeDistanceProcedure(
                                         {request.distances().begin(), request.distances().end()}));
    return plan;
  }
  if ((kind != v1::PROCEDURE_UNSPECIFIED && kind != v1::PROCEDURE_WALL) ||
      request.has_dip_degrees())
    return Invalid("a wall has no compass or tilt sensor. Name no procedure, or distance.");
  return PlanForPen(subject, request);
}

}  // namespace blinktrack
