// Encodes head poses for opentrack's UDP input, as six little-endian doubles: x, y and z in
// centimetres, and yaw, pitch and roll in degrees.
#include <bit>

#include <cmath>
#include "server/hub/sample_messages.h"
#include "server/outputs/datagram_encoder.h"

namespace blinktrack {
namespace {

// How long a head with a camera is given to find its first position.
constexpr std::chrono::seconds kPositionTimeout{3};
// No head is tracked this near its camera, so such a position has been recentred.
constexpr double kRecentredM = 0.1;

// opentrack centres on the first datagram, so a position that came later would be a jump. The
// encoder waits for one. If it has to start without, it counts from the first that comes, until the
// pose is recentred.
class OpentrackEncoder : public DatagramEncoder {
 public:
  explicit OpentrackEncoder(EncoderContext context)
      : context_(std::move(context)), mirror_(context_.keys.at("signs") == "opentrack" ? -1 : 1) {}

  Datagrams Encode(const v1::Sample& sample) override {
    const v1::Pose& pose = sample.pose();
    // The receiver holds the last pose for as long as no other comes.
    if (!pose.orientation_valid() || IsWaitingForPosition(pose)) return {};
    if (pose.position_valid()) {
      const Vec3 measured = {pose.position().x(), pose.position().y(), pose.position().z()};
      const bool recentred = std::hypot(measured[0], measured[1], measured[2]) < kRecentredM;
      if (!origin_ || recentred) origin_ = started_ && !recentred ? measured : Vec3{};
      for (size_t axis = 0; axis < 3; ++axis)
        centimetres_[axis] = 100 * (measured[axis] - (*origin_)[axis]);
    }
    started_ = true;
    Bytes datagram;
    for (const double value : {mirror_ * centimetres_[0], centimetres_[1], centimetres_[2],
                               mirror_ * pose.yaw(), pose.pitch(), pose.roll()}) {
      for (int shift = 0; shift < 64; shift += 8)
        datagram.push_back(std::bit_cast<uint64_t>(value) >> shift);
    }
    return {datagram};
  }

 private:
  bool IsWaitingForPosition(const v1::Pose& pose) {
    if (started_ || pose.position_valid() || !context_.has_camera(pose.header().source()))
      return false;
    const Time time = TimeOf(pose.header().receive_time());
    if (!first_pose_at_) first_pose_at_ = time;
    return time - *first_pose_at_ < kPositionTimeout;
  }

  const EncoderContext context_;
  const double mirror_;  // opentrack's x and yaw run the other way.
  std::optional<Time> first_pose_at_;
  bool started_ = false;
  std::optional<Vec3> origin_;
  Vec3 centimetres_{};
};

}  // namespace

std::unique_ptr<DatagramEncoder> MakeOpentrackEncoder(const EncoderContext& context) {
  return std::make_unique<OpentrackEncoder>(context);
}

}  // namespace blinktrack
