#include "server/pipelines/body/camera_network.h"

#include <algorithm>

#include "device-backends/base/median.h"

namespace blinktrack {
namespace {

constexpr double kMaxCornerSkew = 6 * kDegree;
constexpr double kMinWallSideM = 0.1;

struct Link {
  size_t camera;
  size_t parent;
  size_t ties;
};

// A maximum spanning tree from the first camera, by Prim's algorithm. Parents come before children.
std::vector<Link> TreeOf(std::span<const Moment> moments, size_t cameras) {
  const auto shared = [&](size_t a, size_t b) -> size_t {
    return std::ranges::count_if(moments,
                                 [&](const Moment& moment) { return moment[a] && moment[b]; });
  };
  std::vector<Link> links;
  links.reserve(cameras);
  for (size_t camera = 0; camera < cameras; ++camera)
    links.push_back({camera, 0, shared(camera, 0)});
  for (auto next = links.begin() + 1; next < links.end(); ++next) {
    std::iter_swap(next, std::ranges::max_element(next, links.end(), {}, &Link::ties));
    for (auto other = next + 1; other != links.end(); ++other) {
      if (const size_t ties = std::min(next->ties, shared(next->camera, other->camera));
          ties > other->ties)
        *other = {other->camera, next->camera, ties};
    }
  }
  return links;
}

// Each moment gives an estimate. The one that is nearest to the others is free of mirrored poses.
RigidTransform CameraFromParent(std::span<const Moment> moments, const Link& link) {
  std::vector<RigidTransform> estimates;
  for (const Moment& moment : moments) {
    const std::optional<BodySighting>& own = moment[link.camera];
    const std::optional<BodySighting>& parents = moment[link.parent];
    if (own && parents)
      estimates.push_back(own->camera_from_body * parents->camera_from_body.Inverse());
  }
  std::vector<double> spreads;
  for (const RigidTransform& estimate : estimates) {
    std::vector<double> angles;
    angles.reserve(estimates.size());
    for (const RigidTransform& other : estimates)
      angles.push_back(estimate.rotation.angularDistance(other.rotation));
    spreads.push_back(MedianInPlace(angles));
  }
  return estimates.at(std::ranges::min_element(spreads) - spreads.begin());
}

}  // namespace

std::vector<size_t> TiesOf(std::span<const Moment> moments, size_t cameras) {
  std::vector<size_t> ties(cameras);
  for (const Link& link : TreeOf(moments, cameras)) ties[link.camera] = link.ties;
  return ties;
}

Bundle NetworkOf(std::span<const Moment> moments, std::span<const Lens> lenses,
                 std::span<const Vec3> leds) {
  Bundle bundle;
  for (const Lens& lens : lenses)
    bundle.cameras.push_back({.lens = lens, .free_pose = !bundle.cameras.empty()});
  for (const Link& link : TreeOf(moments, lenses.size())) {
    if (link.camera != 0)
      bundle.cameras[link.camera].from_world =
          CameraFromParent(moments, link) * bundle.cameras[link.parent].from_world;
  }
  bundle.objects.resize(moments.size());
  for (size_t object = 0; object < moments.size(); ++object) {
    for (size_t camera = 0; camera < lenses.size(); ++camera) {
      const std::optional<BodySighting>& sighting = moments[object][camera];
      if (!sighting) continue;
      bundle.objects[object] =
          bundle.cameras[camera].from_world.Inverse() * sighting->camera_from_body;
      for (size_t led = 0; led < leds.size(); ++led) {
        if (const std::optional<Vector2d>& pixel = sighting->pixels[led])
          bundle.observations.push_back({camera, object, VectorOf(leds[led]), *pixel});
      }
    }
  }
  return bundle;
}

absl::StatusOr<RigidTransform> RoomFromCorners(const std::array<Vector3d, 3>& corners) {
  const auto& [top_left, top_right, bottom_left] = corners;
  const Vector3d across = top_right - top_left;
  const Vector3d up = top_left - bottom_left;
  const double skew = std::asin(across.normalized().dot(up.normalized()));
  if (!(std::abs(skew) < kMaxCornerSkew) || std::min(across.norm(), up.norm()) < kMinWallSideM)
    return Invalid(
        "the corners are not a rectangle's: its sides are {:.2f} and {:.2f} m, at {:.0f} degrees. "
        "Do them again.",
        across.norm(), up.norm(), 90 + skew / kDegree);
  // A wall is wider than it is high, so its top edge gives the better direction.
  const Vector3d z = across.cross(up).normalized();
  Matrix3d axes;
  axes << across.normalized(), z.cross(across.normalized()), z;
  return RigidTransform{Quaterniond(axes), (top_right + bottom_left) / 2}.Inverse();
}

}  // namespace blinktrack
