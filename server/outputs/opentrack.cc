// Encodes head poses for opentrack's UDP input, as six little-endian doubles: x, y and z in
// centimetres, and yaw, pitch and roll in degrees.
#include <bit>

#include "server/outputs/datagram_encoder.h"

namespace blinktrack {
namespace {

class OpentrackEncoder : public DatagramEncoder {
 public:
  Datagrams Encode(const v1::Sample& sample) override {
    const v1::Pose& pose = sample.pose();
    // The receiver holds the last pose for as long as no other comes.
    if (!pose.orientation_valid()) return {};
    const double scale = pose.position_valid() ? 100 : 0;
    const v1::Vector3& position = pose.position();
    Bytes datagram;
    for (const double value : {scale * position.x(), scale * position.y(), scale * position.z(),
                               pose.yaw(), pose.pitch(), pose.roll()}) {
      for (int shift = 0; shift < 64; shift += 8)
        datagram.push_back(std::bit_cast<uint64_t>(value) >> shift);
    }
    return {datagram};
  }
};

}  // namespace

std::unique_ptr<DatagramEncoder> MakeOpentrackEncoder(const Values& /*keys*/) {
  return std::make_unique<OpentrackEncoder>();
}

}  // namespace blinktrack
