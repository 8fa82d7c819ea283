// Places a body's cameras. Waving the body fixes them relative to each other, and holding it at
// three of the wall's corners then fixes the room's space.

#include <algorithm>

#include "server/calibration/body_sampler.h"
#include "server/calibration/placement_report.h"
#include "server/calibration/steps.h"
#include "server/pipelines/geometry/placement.h"

namespace blinktrack {
namespace {

// Each camera needs this many moments with another, at places that are this far apart.
constexpr size_t kWantedTies = 40;
constexpr double kMinWaveSpacingM = 0.05;
constexpr size_t kMaxWavedMoments = 600;
// A hold is this long, within this distance in every camera. A shorter one could be a pause on the
// way.
constexpr Seconds kCornerHold{2};
constexpr double kCornerStillPx = 4;
constexpr double kMinCornerSpacingM = 0.1;
constexpr size_t kFramesToMissBody = 60;  // Of each camera.
constexpr size_t kMomentsPerCorner = 10;
constexpr std::array kCornerNames = {"top left", "top right", "bottom left"};

class WavingProcedure : public CalibrationProcedure {
 public:
  WavingProcedure(std::vector<SurveyedCamera> cameras, std::vector<Vec3> leds,
                  std::shared_ptr<SceneControl> scene_control)
      : cameras_(std::move(cameras)),
        leds_(std::move(leds)),
        scene_control_(std::move(scene_control)),
        sampler_(cameras_, leds_) {
    BeginStep();
  }

  bool OnSample(const v1::Sample& sample) override {
    const auto sampled = steps_.done() ? std::nullopt : sampler_.OnFrame(sample.blobs());
    frames_unseen_ = sampled ? 0 : frames_unseen_ + 1;
    if (sampled && steps_.current() == 0)
      Wave(sampled->first);
    else if (sampled)
      Hold(sampled->first, sampled->second);
    return true;
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    if (request.steer() == v1::STEER_REDO) {
      RETURN_IF_ERROR(steps_.Redo(request.step()));
    } else if (request.steer() != v1::STEER_SKIP || steps_.done() || steps_.current() == 0) {
      return absl::FailedPreconditionError(
          "each step ends by itself, and only the corners can be skipped.");
    } else if (PlacedCamera() == cameras_.size()) {
      return absl::FailedPreconditionError(
          "the corners can be skipped only if one of the cameras has a placement.");
    } else {
      for (; !steps_.done(); steps_.Finish()) moments_.at(steps_.current()).clear();
    }
    BeginStep();
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    state.mutable_placement();
    state.MergeFrom(report_);
    state.set_error_unit("pixels");
    steps_.Describe(state);
    state.set_phase(steps_.done() ? v1::CALIBRATION_PHASE_REVIEW : v1::CALIBRATION_PHASE_MEASURING);
    if (steps_.done()) return;
    if (frames_unseen_ > kFramesToMissBody * cameras_.size())
      state.set_problem(steps_.current() > 0 && PlacedCamera() < cameras_.size()
                            ? "no camera sees the body. If none sees the corners, skip them."
                            : "no camera sees the body.");
    if (steps_.current() > 0) {
      state.set_hold(std::min(1.0, held_for_ / kCornerHold));
      return state.set_instruction(
          fmt::format("Hold the body still with its first LED at the wall's {} corner.",
                      kCornerNames.at(steps_.current() - 1)));
    }
    const std::vector<size_t> ties = TiesOf(moments_[0], cameras_.size());
    const auto weakest = std::ranges::min_element(ties);
    state.set_hold(static_cast<double>(*weakest) / kWantedTies);
    state.set_instruction("Wave the body slowly through the room, where several cameras see it.");
    if (state.problem().empty() && *weakest < std::ranges::max(ties) / 4)
      state.set_problem(fmt::format("camera {} seldom sees it together with the others.",
                                    cameras_[weakest - ties.begin()].id));
  }

  CalibrationFile file() const override { return CalibrationFile::kPlacement; }
  absl::StatusOr<std::string> Content() const override {
    RETURN_IF_ERROR(contents_.status());
    return "";
  }
  std::map<std::string, std::string> CameraContents() const override {
    return contents_.value_or(Contents());
  }

 private:
  using Contents = std::map<std::string, std::string>;

  size_t PlacedCamera() const {
    return std::ranges::find_if(cameras_,
                                [](const auto& each) { return each.placement.has_value(); }) -
           cameras_.begin();
  }

  // Whether some camera saw the body in both moments, less than this far apart.
  static bool AreNear(const Moment& a, const Moment& b, double distance_m) {
    for (size_t i = 0; i < a.size(); ++i) {
      const auto& [first, second] = std::tie(a[i], b[i]);
      if (first && second &&
          (first->camera_from_body.origin - second->camera_from_body.origin).norm() < distance_m)
        return true;
    }
    return false;
  }

  static bool IsStill(const Moment& a, const Moment& b) {
    bool compared = false;
    for (size_t i = 0; i < a.size(); ++i) {
      const auto& [first, second] = std::tie(a[i], b[i]);
      for (size_t led = 0; first && second && led < first->pixels.size(); ++led) {
        const auto& [from, to] = std::tie(first->pixels[led], second->pixels[led]);
        if (from && to && (*from - *to).norm() > kCornerStillPx) return false;
        compared = true;
      }
    }
    return compared;
  }

  void Wave(const Moment& moment) {
    std::vector<Moment>& waved = moments_[0];
    if (std::ranges::count_if(moment, &std::optional<BodySighting>::has_value) < 2 ||
        std::ranges::any_of(waved, [&](const Moment& earlier) {
          return AreNear(earlier, moment, kMinWaveSpacingM);
        }))
      return;
    if (waved.size() == kMaxWavedMoments)
      std::erase_if(waved, [odd = false](const Moment&) mutable { return odd = !odd; });
    waved.push_back(moment);
    if (std::ranges::min(TiesOf(waved, cameras_.size())) < kWantedTies) return;
    steps_.Finish();
    BeginStep();
  }

  void Hold(const Moment& moment, Time time) {
    std::vector<Moment>& held = moments_.at(steps_.current());
    const bool at_another_corner =
        std::ranges::any_of(std::span(moments_).subspan(1), [&](const std::vector<Moment>& other) {
          return &other != &held && !other.empty() && AreNear(other[0], moment, kMinCornerSpacingM);
        });
    if (held.empty() || at_another_corner || !IsStill(held.front(), moment)) {
      held.clear();
      held_since_ = time;
    }
    held.push_back(moment);
    held_for_ = time - held_since_;
    if (held_for_ < kCornerHold) return;
    held.erase(held.begin(), held.end() - std::min<ptrdiff_t>(kMomentsPerCorner, std::ssize(held)));
    steps_.Finish();
    BeginStep();
  }

  void BeginStep() {
    // One camera has no other to be fixed to.
    if (cameras_.size() == 1 && steps_.current() == 0) steps_.Finish();
    report_.Clear();
    held_for_ = {};
    if (steps_.done()) {
      contents_ = Solve();
      return;
    }
    contents_ = Invalid("the body has not been to every corner yet.");
    moments_.at(steps_.current()).clear();
    if (scene_control_) scene_control_->Set(BodyCommand{static_cast<int>(steps_.current()) - 1});
  }

  absl::StatusOr<RigidTransform> RoomFromWorld(const Bundle& bundle) {
    if (std::ranges::any_of(std::span(moments_).subspan(1), &std::vector<Moment>::empty)) {
      const size_t anchor = PlacedCamera();
      report_.add_notes(fmt::format("Camera {} keeps its placement, and the others follow from it.",
                                    cameras_[anchor].id));
      return CameraFromRoom(cameras_[anchor].placement.value_or(Placement())).Inverse() *
             bundle.cameras[anchor].from_world;
    }
    std::array<Vector3d, 3> corners;
    size_t object = moments_[0].size();
    for (size_t corner = 0; corner < corners.size(); ++corner) {
      const size_t count = moments_.at(corner + 1).size();
      corners.at(corner).setZero();
      for (size_t i = 0; i < count; ++i)
        corners.at(corner) +=
            bundle.objects[object++] * VectorOf(leds_[0]) / static_cast<double>(count);
    }
    report_.add_notes(fmt::format("The corners make the wall {:.3f} by {:.3f} m.",
                                  (corners[1] - corners[0]).norm(),
                                  (corners[2] - corners[0]).norm()));
    return RoomFromCorners(corners);
  }

  absl::StatusOr<Contents> Solve() {
    std::vector<Moment> all;
    for (const std::vector<Moment>& step : moments_)
      all.insert(all.end(), step.begin(), step.end());
    std::vector<Lens> lenses;
    lenses.reserve(cameras_.size());
    for (size_t i = 0; i < cameras_.size(); ++i)
      lenses.push_back(sampler_.LensOf(i).value_or(Lens()));
    Bundle bundle = NetworkOf(all, lenses, leds_);
    Adjust(bundle);
    ASSIGN_OR_RETURN(const RigidTransform room_from_world, RoomFromWorld(bundle));
    Contents contents;
    for (size_t i = 0; i < cameras_.size(); ++i) {
      CameraSurvey survey = sampler_.EmptySurveyOf(i);
      for (const auto& [camera, object, point, pixel] : bundle.observations) {
        if (camera == i)
          survey.points.push_back(
              {Vec3Of(room_from_world * (bundle.objects[object] * point)), {pixel.x(), pixel.y()}});
      }
      ASSIGN_OR_RETURN(contents[cameras_[i].id],
                       ReportOnPlacement(cameras_[i].id, cameras_[i].lens, survey, report_));
    }
    return contents;
  }

  std::vector<SurveyedCamera> cameras_;
  std::vector<Vec3> leds_;
  std::shared_ptr<SceneControl> scene_control_;
  BodySampler sampler_;
  Steps steps_{4};
  std::array<std::vector<Moment>, 4> moments_;  // By step: the waving, and then each corner.
  size_t frames_unseen_ = 0;
  Time held_since_;
  Seconds held_for_{};
  absl::StatusOr<Contents> contents_;
  v1::CalibrateResponse report_;
};

}  // namespace

std::unique_ptr<CalibrationProcedure> MakeWavingProcedure(
    std::vector<SurveyedCamera> cameras, std::vector<Vec3> leds,
    std::shared_ptr<SceneControl> scene_control) {
  return std::make_unique<WavingProcedure>(std::move(cameras), std::move(leds),
                                           std::move(scene_control));
}

}  // namespace blinktrack
