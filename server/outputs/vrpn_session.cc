#include "server/outputs/vrpn_session.h"

#include <bit>
#include <cmath>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

constexpr uint32_t kMaxVrpnPens = 64;  // Each takes two of an analog's 128 channels.
// An angular velocity is sent as the turn that it makes in this time.
constexpr double kTurnSpanS = 0.01;

}  // namespace

bool VrpnSession::OnMessage(ByteSpan bytes) {
  return reader_.Read(bytes, [this](const std::string& sender, const std::string& type) {
    if (type != "vrpn_Base ping_message" || !is_source_(sender)) return;
    writer_.Write(sender, "vrpn_Base pong_message", Now(), {});
    TellStates(sender, Now());
  });
}

void VrpnSession::Tell(const v1::Sample& sample) {
  if (sample.has_pointers()) TellPointers(sample.pointers());
  if (sample.has_pose()) TellPose(sample.pose());
}

// A pen's place goes before its button, so that a press happens where the pen is.
void VrpnSession::TellPointers(const v1::PointerFrame& frame) {
  const std::string& source = frame.header().source();
  const Time time = TimeOf(frame.header().capture_time());
  std::vector<double>& places = told_[source].places;
  std::vector<uint64_t> strokes;
  for (const v1::Pointer& pointer : frame.pointers()) {
    if (pointer.id() == 0 || pointer.id() > kMaxVrpnPens) continue;
    const size_t pen = pointer.id() - 1;
    strokes.resize(std::max(strokes.size(), pen + 1));
    places.resize(std::max(places.size(), 2 * pen + 2));
    strokes[pen] = pointer.stroke() + 1;
    places[2 * pen] = pointer.x();
    places[2 * pen + 1] = pointer.y();
    writer_.Write(source, "vrpn_Tracker Pos_Quat", time,
                  {static_cast<int32_t>(pen), 0, pointer.x() * wall_.width_m,
                   pointer.y() * wall_.height_m, 0.0, 0.0, 0.0, 0.0, 1.0});
  }
  if (!strokes.empty()) TellAnalog(source, time, places);
  TellButtons(source, time, std::move(strokes));
}

void VrpnSession::TellPose(const v1::Pose& pose) {
  const std::string& source = pose.header().source();
  const Time time = TimeOf(pose.header().capture_time());
  // The protocol cannot mark a pose as invalid.
  if (pose.orientation_valid()) {
    const v1::Vector3& place = pose.position();
    const v1::Quaternion& turn = pose.orientation();
    writer_.Write(source, "vrpn_Tracker Pos_Quat", time,
                  {0, 0, place.x(), place.y(), place.z(), turn.x(), turn.y(), turn.z(), turn.w()});

    const v1::Vector3& speed = pose.velocity();
    const v1::Vector3& angular_velocity = pose.angular_velocity();
    const double rate =
        std::hypot(angular_velocity.x(), angular_velocity.y(), angular_velocity.z());
    const double scale = rate > 0 ? std::sin(rate * kTurnSpanS / 2) / rate : 0;
    writer_.Write(source, "vrpn_Tracker Velocity", time,
                  {0, 0, speed.x(), speed.y(), speed.z(), scale * angular_velocity.x(),
                   scale * angular_velocity.y(), scale * angular_velocity.z(),
                   std::cos(rate * kTurnSpanS / 2), kTurnSpanS});
    TellAnalog(
        source, time,
        std::array{pose.yaw(), pose.pitch(), pose.roll(), pose.position_tracked() ? 1.0 : 0.0});
  }
  std::vector<uint64_t> buttons(std::bit_width(pose.buttons()));
  for (size_t bit = 0; bit < buttons.size(); ++bit) buttons[bit] = pose.buttons() >> bit & 1;
  TellButtons(source, time, std::move(buttons));
}

void VrpnSession::TellButtons(const std::string& source, Time time, std::vector<uint64_t> buttons) {
  std::vector<uint64_t>& told = told_[source].buttons;
  const size_t count = std::max(told.size(), buttons.size());
  told.resize(count);
  buttons.resize(count);
  for (size_t i = 0; i < count; ++i) {
    if (told[i] == buttons[i]) continue;
    const auto button = static_cast<int32_t>(i);
    if (told[i] != 0) writer_.Write(source, "vrpn_Button Change", time, {button, 0});
    if (buttons[i] != 0) writer_.Write(source, "vrpn_Button Change", time, {button, 1});
  }
  told = std::move(buttons);
}

void VrpnSession::TellStates(const std::string& source, Time time) {
  const std::vector<uint64_t>& buttons = told_[source].buttons;
  VrpnWriter::Payload payload = {static_cast<int32_t>(buttons.size())};
  for (const uint64_t press : buttons) payload.emplace_back(press != 0 ? 1 : 0);
  writer_.Write(source, "vrpn_Button States", time, payload);
}

void VrpnSession::TellAnalog(const std::string& source, Time time, std::span<const double> values) {
  VrpnWriter::Payload payload = {static_cast<double>(values.size())};
  for (const double value : values) payload.emplace_back(value);
  writer_.Write(source, "vrpn_Analog Channel", time, payload);
}

}  // namespace blinktrack
