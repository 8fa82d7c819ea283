#include "server/calibration/wall_report.h"

#include <algorithm>

#include "server/pipelines/geometry/wall_projection_fit.h"

namespace blinktrack {
namespace {

constexpr int kCoverageCells = 50;  // Each way.
constexpr int kOutlineSteps = 8;    // Along each edge of a picture.

void FillOutline(const WallProjection& view, const MeasuredCamera& camera,
                 v1::CameraReport& report) {
  const std::array<Vec2, 5> corners = {{{0, 0},
                                        {camera.width - 1.0, 0},
                                        {camera.width - 1.0, camera.height - 1.0},
                                        {0, camera.height - 1.0},
                                        {0, 0}}};
  for (int step = 0; step < 4 * kOutlineSteps; ++step) {
    const Vec2 from = corners.at(step / kOutlineSteps);
    const std::optional<Vec2> place =
        view.WallOf(from + (corners.at(step / kOutlineSteps + 1) - from) *
                               (1.0 * (step % kOutlineSteps) / kOutlineSteps));
    if (!place) continue;
    v1::WallPlace& added = *report.add_outline();
    added.set_x(place->x);
    added.set_y(place->y);
  }
}

void FillTargets(const WallProjectionFit& fit, const MeasuredCamera& camera,
                 v1::CalibrateResponse& state) {
  int step = 0;
  for (v1::WallTarget& target : *state.mutable_wall()->mutable_targets()) {
    ++step;
    const auto is_here = [&](const CalibrationPoint& point) {
      return point.wall.x == target.place().x() && point.wall.y == target.place().y();
    };
    const auto point = std::ranges::find_if(camera.points, is_here);
    const std::optional<Vec2> pixel =
        point == camera.points.end() ? std::nullopt : fit.view.PixelOf(point->wall);
    if (pixel)
      target.set_error_pixels(std::max(target.error_pixels(), Distance(*pixel, point->pixel)));
    if (std::ranges::none_of(fit.outliers, is_here)) continue;
    target.set_slipped(true);
    state.add_notes(fmt::format("{}: step {} slipped by {:.1f} pixels, and is set aside.",
                                camera.id, step, target.error_pixels()));
  }
}

// Reports the area that no camera sees, as one box for each run of grid cells in a row.
void FillUncovered(const std::function<bool(Vec2)>& covered, v1::CalibrateResponse& state) {
  constexpr double kCell = 1.0 / kCoverageCells;
  Rectangle bounds = {1, 1, 0, 0};
  int cells = 0;
  for (int row = 0; row < kCoverageCells; ++row) {
    v1::WallArea* run = nullptr;
    for (int column = 0; column < kCoverageCells; ++column) {
      if (covered(Vec2{column + 0.5, row + 0.5} * kCell)) {
        run = nullptr;
        continue;
      }
      if (run == nullptr) {
        run = state.mutable_wall()->add_uncovered();
        run->set_left(column * kCell);
        run->set_top(row * kCell);
        run->set_bottom((row + 1) * kCell);
      }
      run->set_right((column + 1) * kCell);
      bounds = {std::min(bounds.left, run->left()), std::min(bounds.top, run->top()),
                std::max(bounds.right, run->right()), run->bottom()};
      ++cells;
    }
  }
  state.add_notes(cells == 0
                      ? "The cameras see the whole wall."
                      : fmt::format("No camera sees {:.1f} % of the wall, between {:.0f} and "
                                    "{:.0f} % across and {:.0f} and {:.0f} % down.",
                                    100 * cells * kCell * kCell, 100 * bounds.left,
                                    100 * bounds.right, 100 * bounds.top, 100 * bounds.bottom));
}

}  // namespace

void ReportOnWall(std::span<const MeasuredCamera> cameras, v1::CalibrateResponse& state) {
  std::vector<std::pair<WallProjection, const MeasuredCamera*>> views;
  for (const MeasuredCamera& camera : cameras) {
    v1::CameraReport& report = *state.mutable_wall()->add_cameras();
    report.set_camera(camera.id);
    report.set_points(camera.points.size());
    const absl::StatusOr<WallProjectionFit> fit =
        camera.fit ? *camera.fit : FitWallProjection(camera.points);
    report.set_problem(MessageOf(fit.status()));
    if (!fit.ok()) continue;
    report.set_error_pixels(fit->error_px);
    state.set_error(std::max(state.error(), fit->error_px));
    report.set_model(std::string(fit->view.model()));
    report.set_held_out_error_pixels(fit->held_out_error_px);
    state.add_notes(fmt::format("{}: {} points, with an error of {:.2f} pixels{}.", camera.id,
                                camera.points.size(), fit->error_px,
                                report.model() == "smooth"    ? ", after a smooth correction"
                                : report.model() == "fisheye" ? ", through a fisheye"
                                                              : ""));
    FillTargets(*fit, camera, state);
    if (camera.width == 0) continue;
    FillOutline(fit->view, camera, report);
    views.emplace_back(fit->view, &camera);
  }
  if (std::ranges::any_of(cameras,
                          [](const auto& each) { return each.width == 0 && !each.points.empty(); }))
    return;
  FillUncovered(
      [&](Vec2 place) {
        return std::ranges::any_of(views, [&](const auto& each) {
          return each.first.Sees(place, each.second->width, each.second->height);
        });
      },
      state);
}

std::vector<MeasuredCamera> MeasuredCamerasOf(const Calibration& calibration,
                                              std::span<const std::string> cameras) {
  std::vector<MeasuredCamera> measured;
  for (const std::string& id : cameras) {
    if (!calibration.views.contains(id)) continue;
    const WallProjectionFit& fit = calibration.views.at(id);
    const auto [width, height] =
        calibration.sizes.contains(id) ? calibration.sizes.at(id) : std::pair(0, 0);
    std::ranges::copy(
        fit.outliers,
        std::back_inserter(measured.emplace_back(id, width, height, fit.inliers, fit).points));
  }
  return measured;
}

absl::StatusOr<std::string> WallFileOf(std::span<const MeasuredCamera> cameras,
                                       const v1::WallProgress& report) {
  std::string problems;
  for (const v1::CameraReport& camera : report.cameras()) {
    if (!camera.problem().empty())
      problems += fmt::format("{} {}: {}", problems.empty() ? "camera" : " Camera", camera.camera(),
                              camera.problem());
  }
  if (!problems.empty()) return absl::InvalidArgumentError(problems);
  std::string text;
  for (const MeasuredCamera& camera : cameras)
    AddToWallFile(camera.id, camera.width, camera.height, camera.points, text);
  return text;
}

}  // namespace blinktrack
