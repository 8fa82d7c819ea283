#include "server/calibration/placement_report.h"

#include "server/config/room_files.h"
#include "server/hub/sample_messages.h"
#include "server/pipelines/pose/pose_filters.h"

namespace blinktrack {

absl::StatusOr<std::string> ReportOnPlacement(const std::string& camera,
                                              const LensCalibration& lens,
                                              const CameraSurvey& survey,
                                              v1::CalibrateResponse& state) {
  Calibration calibration = {.lens = lens, .survey = survey};
  RETURN_IF_ERROR(WithContext("camera " + camera, FitSurvey(calibration)));
  const Placement placement = calibration.placement.value_or(Placement());
  v1::PlacedCamera& placed = *state.mutable_placement()->add_cameras();
  placed.set_camera(camera);
  placed.set_points(survey.points.size());
  placed.set_error_pixels(placement.error_px.value_or(0));
  ToMessage(placement.position, *placed.mutable_position());
  ToMessage(placement.orientation, *placed.mutable_orientation());
  state.set_error(std::max(state.error(), placed.error_pixels()));
  Pose angles = {.orientation = placement.orientation};
  FillAngles(angles);
  const auto [x, y, z] = placement.position;
  state.add_notes(
      fmt::format("{}: {} points, with an error of {:.2f} pixels. placement = {{ position = "
                  "[{:.3f}, {:.3f}, {:.3f}], yaw = {:.1f}, pitch = {:.1f}, roll = {:.1f} }}",
                  camera, placed.points(), placed.error_pixels(), x, y, z, angles.yaw_degrees,
                  angles.pitch_degrees, angles.roll_degrees));
  return SurveyFileOf(survey);
}

}  // namespace blinktrack
