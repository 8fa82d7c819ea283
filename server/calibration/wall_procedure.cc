// Calibrates a wall's cameras: records each one's pixel while a pen is held on each grid target.
#include <cmath>

#include "server/calibration/dwell_detector.h"
#include "server/calibration/procedure.h"
#include "server/calibration/steps.h"
#include "server/calibration/wall_report.h"
#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

// Enough to fit each camera's lens and detect an outlier, however the cameras are laid out.
constexpr int kTargetsForEachCamera = 13;
constexpr int kMaxTargetsPerAxis = 64;
constexpr double kTargetMargin = 0.04;
constexpr double kDefaultHoldS = 0.8;
constexpr Range kHoldRangeS = {0.2, 10};
// If no camera sees the emulated pen for this long, its target is out of view and is passed over.
constexpr std::chrono::seconds kEmulatedTimeout{3};

// Returns a grid in serpentine order, so that each target is next to the one before.
std::vector<Vec2> TargetsFor(const v1::WallTargets& asked, size_t cameras) {
  const double count = kTargetsForEachCamera * static_cast<double>(cameras);
  const int columns =
      static_cast<int>(asked.columns() > 0 ? asked.columns() : std::ceil(std::sqrt(1.5 * count)));
  const int rows =
      static_cast<int>(asked.rows() > 0 ? asked.rows() : std::max(3.0, std::ceil(count / columns)));
  const auto place = [](int index, int size, uint32_t cells) {
    const double even = std::lerp(kTargetMargin, 1 - kTargetMargin, index / (size - 1.0));
    return cells == 0 ? std::round(100 * even) / 100 : (std::floor(even * cells) + 0.5) / cells;
  };
  std::vector<Vec2> targets;
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      targets.push_back(
          {place(row % 2 == 0 ? column : columns - 1 - column, columns, asked.cells_across()),
           place(row, rows, asked.cells_down())});
    }
  }
  return targets;
}

class WallProcedure : public CalibrationProcedure {
 public:
  WallProcedure(std::vector<std::string> cameras, std::vector<Vec2> targets, double hold_s,
                std::shared_ptr<SceneControl> scene_control)
      : cameras_(std::move(cameras)),
        targets_(std::move(targets)),
        hold_s_(hold_s),
        scene_control_(std::move(scene_control)),
        detectors_(cameras_.size()),
        pixels_(targets_.size(), Pixels(cameras_.size())),
        steps_(targets_.size()) {
    BeginStep(Pixels(cameras_.size()));
  }

  bool OnSample(const v1::Sample& sample) override {
    const v1::BlobFrame& frame = sample.blobs();
    DwellDetector& detector =
        detectors_.at(std::ranges::find(cameras_, frame.header().source()) - cameras_.begin());
    detector.OnFrame(frame);
    if (steps_.done()) return true;
    const Time now = TimeOf(frame.header().capture_time());
    if (!shown_at_) shown_at_ = now;
    // The emulated pen comes on only after the detectors have recorded the reflections.
    if (scene_control_)
      scene_control_->Set(
          PenCommand{targets_[steps_.current()].x, targets_[steps_.current()].y,
                     captured_any_ || now - *shown_at_ > 2 * DwellDetector::kBackgroundTime});
    const bool unseen = scene_control_ && ToSeconds(now - *shown_at_ - kEmulatedTimeout) > hold_s_;
    if (unseen || (!detector.HeldFor(hold_s_).empty() && !SeesSeveralDots())) Capture();
    return true;
  }

  absl::Status Steer(const v1::SteerCalibrationRequest& request) override {
    if (request.steer() == v1::STEER_REDO) {
      RETURN_IF_ERROR(steps_.Redo(request.step()));
    } else if (steps_.done() || request.steer() != v1::STEER_SKIP) {
      return absl::FailedPreconditionError(
          steps_.done() ? "every step is done. Save, or redo one."
                        : "a target is measured by itself, once the dot is steady.");
    } else {
      steps_.Finish();
    }
    BeginStep(Pixels(cameras_.size()));
    return absl::OkStatus();
  }

  void Describe(v1::CalibrateResponse& state) override {
    if (!report_) report_ = Report();
    state.MergeFrom(*report_);
    state.set_error_unit("pixels");
    steps_.Describe(state);
    if (steps_.done()) return state.set_phase(v1::CALIBRATION_PHASE_REVIEW);
    state.set_phase(v1::CALIBRATION_PHASE_MEASURING);
    const Vec2 target = targets_[steps_.current()];
    state.set_instruction(fmt::format("Hold one pen still at {:.3g} % across and {:.3g} % down.",
                                      100 * target.x, 100 * target.y));
    for (const DwellDetector& detector : detectors_) {
      for (const DwellDetector::Held& held : detector.HeldFor(hold_s_ / 4))
        state.set_hold(std::max(state.hold(), std::min(1.0, held.seconds / hold_s_)));
    }
    if (SeesSeveralDots())
      state.set_problem(
          "a camera sees more than one steady dot. Use one pen, and mask any reflection of it.");
  }

  CalibrationFile file() const override { return CalibrationFile::kWall; }

  absl::StatusOr<std::string> Content() const override {
    return WallFileOf(Measured(), (report_ ? *report_ : Report()).wall());
  }

 private:
  using Pixels = std::vector<std::optional<Vec2>>;  // By camera.

  bool SeesSeveralDots() const {
    return std::ranges::any_of(detectors_, [this](const DwellDetector& detector) {
      return detector.HeldFor(hold_s_ / 2).size() > 1;
    });
  }

  void Capture() {
    Pixels seen(cameras_.size());
    for (size_t camera = 0; camera < cameras_.size(); ++camera) {
      for (const DwellDetector::Held& held : detectors_[camera].HeldFor(hold_s_ / 2)) {
        seen[camera] = held.pixel;
        if (!held.cut_off) pixels_[steps_.current()][camera] = held.pixel;
      }
    }
    steps_.Finish();
    captured_any_ = true;
    BeginStep(seen);
  }

  void BeginStep(const Pixels& previous) {
    report_.reset();
    shown_at_.reset();
    for (size_t camera = 0; camera < cameras_.size(); ++camera)
      detectors_[camera].Restart(previous[camera]);
    if (!steps_.done()) pixels_[steps_.current()] = Pixels(cameras_.size());
    if (scene_control_) scene_control_->Set(PenCommand());
  }

  std::vector<MeasuredCamera> Measured() const {
    std::vector<MeasuredCamera> cameras;
    for (size_t camera = 0; camera < cameras_.size(); ++camera) {
      MeasuredCamera& measured = cameras.emplace_back(cameras_[camera], detectors_[camera].width(),
                                                      detectors_[camera].height());
      for (size_t step = 0; step < targets_.size(); ++step) {
        if (const std::optional<Vec2>& pixel = pixels_[step][camera])
          measured.points.push_back({*pixel, targets_[step]});
      }
    }
    return cameras;
  }

  v1::CalibrateResponse Report() const {
    v1::CalibrateResponse state;
    for (size_t step = 0; step < targets_.size(); ++step) {
      v1::WallTarget& target = *state.mutable_wall()->add_targets();
      target.mutable_place()->set_x(targets_[step].x);
      target.mutable_place()->set_y(targets_[step].y);
      target.set_measured(std::ranges::any_of(pixels_[step], &std::optional<Vec2>::has_value));
    }
    ReportOnWall(Measured(), state);
    return state;
  }

  std::vector<std::string> cameras_;
  std::vector<Vec2> targets_;
  double hold_s_;
  std::shared_ptr<SceneControl> scene_control_;
  std::vector<DwellDetector> detectors_;
  std::vector<Pixels> pixels_;  // By step.
  Steps steps_;
  bool captured_any_ = false;
  std::optional<Time> shown_at_;
  std::optional<v1::CalibrateResponse> report_;  // Cached until a point changes.
};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeWallProcedure(
    std::vector<std::string> cameras, const v1::WallTargets& asked,
    std::shared_ptr<SceneControl> scene_control) {
  for (const uint32_t size : {asked.columns(), asked.rows()}) {
    if (size == 1 || size > kMaxTargetsPerAxis)
      return Invalid("the targets need 2 to {} columns and rows, not {}.", kMaxTargetsPerAxis,
                     size);
  }
  const double hold_s = asked.hold_seconds() == 0 ? kDefaultHoldS : asked.hold_seconds();
  if (!(hold_s >= kHoldRangeS.min && hold_s <= kHoldRangeS.max))
    return Invalid("hold_seconds must be from {} to {}, not {}.", kHoldRangeS.min, kHoldRangeS.max,
                   hold_s);
  std::vector<Vec2> targets = TargetsFor(asked, cameras.size());
  return std::make_unique<WallProcedure>(std::move(cameras), std::move(targets), hold_s,
                                         std::move(scene_control));
}

}  // namespace blinktrack
