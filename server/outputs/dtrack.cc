// Encodes poses as the standard bodies of ART's DTrack text format, in millimetres and degrees.
#include <fmt/format.h>

#include <algorithm>

#include "server/hub/sample_messages.h"
#include "server/outputs/datagram_encoder.h"
#include "server/pipelines/geometry/transform.h"

namespace blinktrack {
namespace {

// A source that has been silent for this long is no longer listed.
constexpr std::chrono::milliseconds kMaxPoseAge{250};

// The angles of Rx(eta) Ry(theta) Rz(phi), in degrees.
Vector3d DtrackAnglesOf(const Matrix3d& turn) {
  return Vector3d(std::atan2(-turn(1, 2), turn(2, 2)), std::asin(std::clamp(turn(0, 2), -1.0, 1.0)),
                  std::atan2(-turn(0, 1), turn(0, 0))) /
         kDegree;
}

class DtrackEncoder : public DatagramEncoder {
 public:
  explicit DtrackEncoder(const EncoderContext& context)
      : sources_(context.sources), has_camera_(context.has_camera), bodies_(sources_.size()) {
    // DTrack's normal room has y forwards and z up. Its power wall's axes are the API's.
    if (context.keys.at("axes") == "normal") axes_ << 1, 0, 0, 0, 0, -1, 0, 1, 0;
  }

  Datagrams Encode(const v1::Sample& sample) override {
    const v1::Pose& pose = sample.pose();
    const size_t id = std::ranges::find(sources_, pose.header().source()) - sources_.begin();
    const Time received = TimeOf(pose.header().receive_time());
    // A head that is about to get a position would jump there from the origin.
    const bool known =
        pose.orientation_valid() && (pose.position_valid() || !has_camera_(sources_.at(id)));
    bodies_.at(id) = {known ? TextOf(id, pose) : "", received};
    for (Body& body : bodies_) {
      if (received - body.received > kMaxPoseAge) body.text.clear();
    }
    // Sources differ in their delays, and a receiver's time must not run backwards.
    newest_ = std::max(newest_, TimeOf(pose.header().capture_time()));
    const auto since_midnight =
        ToUnix(newest_).time_since_epoch() % std::chrono::days(1) / std::chrono::microseconds(1);
    timestamp_ =
        fmt::format("ts {}.{:06}\r\n", since_midnight / 1'000'000, since_midnight % 1'000'000);
    return Frame();
  }

  Datagrams Repeat() override {
    std::ranges::fill(bodies_, Body());
    timestamp_.clear();
    return Frame();
  }

  Datagrams Close() override { return Repeat(); }

 private:
  struct Body {
    std::string text;  // Empty while it is not tracked.
    Time received;
  };

  std::string TextOf(size_t id, const v1::Pose& pose) const {
    const v1::Vector3& place = pose.position();
    const v1::Quaternion& q = pose.orientation();
    const Vector3d millimetres = 1000 * axes_ * Vector3d(place.x(), place.y(), place.z());
    const Matrix3d turn =
        axes_ * Quaterniond(q.w(), q.x(), q.y(), q.z()).toRotationMatrix() * axes_.transpose();
    // Eigen stores a matrix column by column, which is DTrack's order too.
    return fmt::format(" [{} {:.3f}][{:.3f} {:.4f}][{:.6f}]", id, pose.position_tracked() ? 1 : 0.5,
                       fmt::join(millimetres, " "), fmt::join(DtrackAnglesOf(turn), " "),
                       fmt::join(std::span(turn.data(), turn.size()), " "));
  }

  Datagrams Frame() {
    const auto tracked =
        std::ranges::count_if(bodies_, [](const Body& body) { return !body.text.empty(); });
    std::string text =
        fmt::format("fr {}\r\n{}6dcal {}\r\n6d {}", ++frame_, timestamp_, bodies_.size(), tracked);
    for (const Body& body : bodies_) text += body.text;
    text += "\r\n";
    return {Bytes(text.begin(), text.end())};
  }

  const std::vector<std::string> sources_;
  const std::function<bool(const std::string&)> has_camera_;
  std::vector<Body> bodies_;
  Matrix3d axes_ = Matrix3d::Identity();
  Time newest_;
  std::string timestamp_;
  uint32_t frame_ = 0;
};

}  // namespace

std::unique_ptr<DatagramEncoder> MakeDtrackEncoder(const EncoderContext& context) {
  return std::make_unique<DtrackEncoder>(context);
}

}  // namespace blinktrack
