// Checks a headset's calibration, as the "cal check" of Mellott's suite does: compares its angles
// with known ones, and gives a verdict.

#include <algorithm>
#include <cmath>
#include <deque>

#include "device-backends/base/median.h"
#include "server/calibration/procedure.h"
#include "server/calibration/steps.h"
#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

// Mellott reports 2 degrees after a careful calibration, and 10 to 20 after a rough one.
constexpr double kGoodDegrees = 2;
constexpr double kFairDegrees = 10;
constexpr Seconds kCheckHold{0.5};
// A hold is steady if its two halves differ by less.
constexpr double kSteadyDegrees = 0.7;

double Wrapped(double degrees) { return std::remainder(degrees, 360); }

class CheckProcedure : public CalibrationProcedure {
 public:
  CheckProcedure(TiltSubject subject, v1::CheckProgress check)
      : subject_(std::move(subject)), check_(std::move(check)), steps_(check_.angles_size()) {
    BeginStep();
  }

  bool OnSample(const v1::Sample& sample) override {
    const v1::Pose& pose = sample.pose();
    if (!capturing_ || !pose.orientation_valid()) return pose.orientation_valid();
    const std::string& axis = current().axis();
    const Time time = TimeOf(pose.header().capture_time());
    held_.push_back({time, axis == "yaw"     ? pose.yaw()
                           : axis == "pitch" ? pose.pitch()
                                             : pose.roll()});
    if (time - held_.front().time < kCheckHold) return true;
    // The angles are taken from the newest, since a yaw may wrap round.
    std::vector<double> angles;
    angles.reserve(held_.size());
    for (const Reading& each : held_)
      angles.push_back(Wrapped(each.degrees - held_.back().degrees));
    const auto middle = angles.begin() + std::ssize(angles) / 2;
    if (std::abs(MedianOf({angles.begin(), middle}) - MedianOf({middle, angles.end()})) >
        kSteadyDegrees) {
      held_.pop_front();
      return true;
    }
    current().set_measured(Wrapped(held_.back().degrees + MedianOf({middle, angles.end()})));
    steps_.Finish();
    BeginStep();
    return true;
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    if (request.steer() == v1::STEER_REDO) RETURN_IF_ERROR(steps_.Redo(request.step()));
    if (request.steer() == v1::STEER_SKIP) steps_.Finish();
    BeginStep();
    if (request.steer() == v1::STEER_CAPTURE) capturing_ = true;
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    steps_.Describe(state);
    *state.mutable_check() = check_;
    std::optional<double> yaw_origin;
    for (v1::CheckedAngle& angle : *state.mutable_check()->mutable_angles()) {
      if (!angle.has_measured()) continue;
      if (angle.axis() == "yaw") {
        yaw_origin = yaw_origin.value_or(angle.measured() - angle.expected());
        angle.set_measured(angle.expected() +
                           Wrapped(angle.measured() - *yaw_origin - angle.expected()));
      }
      state.set_error(std::max(state.error(), std::abs(angle.measured() - angle.expected())));
    }
    if (steps_.done()) return GiveVerdict(state);
    state.set_phase(capturing_ ? v1::CALIBRATION_PHASE_MEASURING : v1::CALIBRATION_PHASE_WAITING);
    if (!held_.empty())
      state.set_hold(std::min(0.95, (held_.back().time - held_.front().time) / kCheckHold));
    const double degrees = current().expected();
    if (const bool pitch = current().axis() == "pitch"; current().axis() != "yaw")
      return state.set_instruction(TiltInstruction(pitch, pitch ? degrees : -degrees));
    state.set_instruction(
        degrees == 0
            ? "Hold it level and still, facing along one edge of a table."
            : fmt::format("Hold it level and still, {} degrees to the left of that.", degrees));
  }

  CalibrationFile file() const override { return CalibrationFile::kTilt; }
  absl::StatusOr<std::string> Content() const override { return Invalid("a check saves nothing."); }

 private:
  struct Reading {
    Time time;
    double degrees;
  };

  v1::CheckedAngle& current() { return *check_.mutable_angles(static_cast<int>(steps_.current())); }

  static void GiveVerdict(v1::CalibrateResponse& state) {
    state.set_phase(v1::CALIBRATION_PHASE_CHECKED);
    if (!state.has_error())
      return state.set_instruction("Nothing was measured, so there is no verdict.");
    const v1::CheckedAngle& worst =
        *std::ranges::max_element(state.check().angles(), {}, [](const auto& each) {
          return each.has_measured() ? std::abs(each.measured() - each.expected()) : -1;
        });
    const bool good = state.error() <= kGoodDegrees;
    const bool fair = state.error() <= kFairDegrees;
    state.mutable_check()->set_verdict(good   ? v1::VERDICT_GOOD
                                       : fair ? v1::VERDICT_FAIR
                                              : v1::VERDICT_POOR);
    const std::string remedy = worst.axis() == "yaw" ? " Do the level turn again, away from iron."
                                                     : " Calibrate the tilt again.";
    state.set_instruction(fmt::format("{}: the worst error is {:.1f} degrees, in {}.{}",
                                      good   ? "Good"
                                      : fair ? "Fair"
                                             : "Poor",
                                      state.error(), worst.axis(), good ? "" : remedy));
  }

  void BeginStep() {
    held_.clear();
    capturing_ = !steps_.done() && subject_.scene_control != nullptr;
    if (steps_.done()) return;
    current().clear_measured();
    const auto angle = [this](const char* axis) {
      return current().axis() == axis ? current().expected() : 0;
    };
    if (subject_.scene_control)
      subject_.scene_control->Set(HeadCommand{.pitch_degrees = angle("pitch"),
                                              .roll_degrees = -angle("roll"),
                                              .yaw_degrees = angle("yaw")});
  }

  TiltSubject subject_;
  v1::CheckProgress check_;  // Its yaws are as the device gave them.
  Steps steps_;
  bool capturing_ = false;
  std::deque<Reading> held_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeCheckProcedure(
    TiltSubject subject, std::vector<double> degrees) {
  if (degrees.empty()) degrees = {-60, -30, 0, 30, 60};
  RETURN_IF_ERROR(CheckTiltAngles(degrees));
  v1::CheckProgress check;
  const auto add = [&](const char* axis, const std::vector<double>& angles) {
    for (const double expected : angles) {
      v1::CheckedAngle& angle = *check.add_angles();
      angle.set_axis(axis);
      angle.set_expected(expected);
    }
  };
  add("pitch", degrees);
  add("roll", degrees);
  if (subject.part.empty()) add("yaw", {0, 90, 180, 270});
  return std::make_unique<CheckProcedure>(std::move(subject), std::move(check));
}

}  // namespace blinktrack
