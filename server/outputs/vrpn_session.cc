#include "server/outputs/vrpn_session.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

constexpr uint32_t kMaxVrpnPens = 64;  // Each takes two of an analog's 128 channels.
// VRPN sends an angular velocity as a quaternion: the rotation over this interval.
constexpr double kRotationIntervalS = 0.01;

}  // namespace

bool VrpnSession::OnMessage(ByteSpan bytes) {
  return reader_.Read(bytes, [this](const std::string& sender, const std::string& type) {
    if (type != "vrpn_Base ping_message" || !is_source_(sender)) return;
    writer_.Write(sender, "vrpn_Base pong_message", ToUnix(Now()), {});
    WriteButtonStates(sender, ToUnix(Now()));
  });
}

void VrpnSession::WriteSample(const v1::Sample& sample) {
  if (sample.has_pointers()) WritePointers(sample.pointers());
  if (sample.has_pose()) WritePose(sample.pose());
}

// A pen's position is sent before its button, so that a press happens where the pen is.
void VrpnSession::WritePointers(const v1::PointerFrame& frame) {
  const std::string& source = frame.header().source();
  const Time time = TimeOf(frame.header().capture_time());
  std::vector<double>& positions = sent_[source].positions;
  const WallSize wall = size_of_(source);
  std::vector<uint64_t> strokes;
  for (const v1::Pointer& pointer : frame.pointers()) {
    if (pointer.id() == 0 || pointer.id() > kMaxVrpnPens) continue;
    const size_t pen = pointer.id() - 1;
    strokes.resize(std::max(strokes.size(), pen + 1));
    positions.resize(std::max(positions.size(), 2 * pen + 2));
    strokes[pen] = pointer.stroke() + 1;
    positions[2 * pen] = pointer.x();
    positions[2 * pen + 1] = pointer.y();
    writer_.Write(source, "vrpn_Tracker Pos_Quat", time,
                  {static_cast<int32_t>(pen), 0, pointer.x() * wall.width_m,
                   pointer.y() * wall.height_m, 0.0, 0.0, 0.0, 0.0, 1.0});
  }
  if (!strokes.empty()) WriteAnalog(source, time, positions);
  WriteButtonChanges(source, time, std::move(strokes));
}

void VrpnSession::WritePose(const v1::Pose& pose) {
  const std::string& source = pose.header().source();
  const Time time = TimeOf(pose.header().capture_time());
  // The protocol cannot mark a pose as invalid.
  if (pose.orientation_valid()) {
    const v1::Vector3& position = pose.position();
    const v1::Quaternion& rotation = pose.orientation();
    writer_.Write(source, "vrpn_Tracker Pos_Quat", time,
                  {0, 0, position.x(), position.y(), position.z(), rotation.x(), rotation.y(),
                   rotation.z(), rotation.w()});

    const v1::Vector3& speed = pose.velocity();
    const v1::Vector3& angular_velocity = pose.angular_velocity();
    const double rate =
        std::hypot(angular_velocity.x(), angular_velocity.y(), angular_velocity.z());
    const double scale = rate > 0 ? std::sin(rate * kRotationIntervalS / 2) / rate : 0;
    writer_.Write(source, "vrpn_Tracker Velocity", time,
                  {0, 0, speed.x(), speed.y(), speed.z(), scale * angular_velocity.x(),
                   scale * angular_velocity.y(), scale * angular_velocity.z(),
                   std::cos(rate * kRotationIntervalS / 2), kRotationIntervalS});
    WriteAnalog(
        source, time,
        std::array{pose.yaw(), pose.pitch(), pose.roll(), pose.position_tracked() ? 1.0 : 0.0});
  }
  std::vector<uint64_t> buttons(std::bit_width(pose.buttons()));
  for (size_t bit = 0; bit < buttons.size(); ++bit) buttons[bit] = pose.buttons() >> bit & 1;
  WriteButtonChanges(source, time, std::move(buttons));
}

void VrpnSession::WriteButtonChanges(const std::string& source, Time time,
                                     std::vector<uint64_t> buttons) {
  std::vector<uint64_t>& sent = sent_[source].buttons;
  const size_t count = std::max(sent.size(), buttons.size());
  sent.resize(count);
  buttons.resize(count);
  for (size_t i = 0; i < count; ++i) {
    if (sent[i] == buttons[i]) continue;
    const auto button = static_cast<int32_t>(i);
    if (sent[i] != 0) writer_.Write(source, "vrpn_Button Change", time, {button, 0});
    if (buttons[i] != 0) writer_.Write(source, "vrpn_Button Change", time, {button, 1});
  }
  sent = std::move(buttons);
}

void VrpnSession::WriteButtonStates(const std::string& source, Time time) {
  const std::vector<uint64_t>& buttons = sent_[source].buttons;
  VrpnWriter::Payload payload = {static_cast<int32_t>(buttons.size())};
  for (const uint64_t press : buttons) payload.emplace_back(press != 0 ? 1 : 0);
  writer_.Write(source, "vrpn_Button States", time, payload);
}

void VrpnSession::WriteAnalog(const std::string& source, Time time,
                              std::span<const double> values) {
  VrpnWriter::Payload payload(1 + values.size(), static_cast<double>(values.size()));
  std::ranges::copy(values, payload.begin() + 1);
  writer_.Write(source, "vrpn_Analog Channel", time, payload);
}

}  // namespace blinktrack
