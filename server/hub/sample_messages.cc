#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

void Fill(const PointerFrame& frame, v1::Sample& sample) {
  v1::PointerFrame& message = *sample.mutable_pointers();
  ToMessage(frame.header, *message.mutable_header());
  message.set_frame(frame.frame);
  for (const Pointer& pointer : frame.pointers) {
    v1::Pointer& added = *message.add_pointers();
    added.set_id(pointer.id);
    added.set_stroke(pointer.stroke);
    added.set_x(pointer.x);
    added.set_y(pointer.y);
    added.set_velocity_x(pointer.velocity_x);
    added.set_velocity_y(pointer.velocity_y);
    added.set_area(pointer.area);
    added.set_observed(pointer.observed);
    if (!pointer.distance_m) continue;
    added.set_distance(*pointer.distance_m);
    added.set_touching(pointer.touching);
  }
}

void Fill(const SpotFrame::Spot& spot, v1::Blob& message) {
  if (spot.confidence) message.set_confidence(*spot.confidence);
  if (!spot.box) return;
  v1::Box& box = *message.mutable_box();
  box.set_left(spot.box->left);
  box.set_top(spot.box->top);
  box.set_right(spot.box->right);
  box.set_bottom(spot.box->bottom);
}

void Fill(const ColourLikelihoods& colour, v1::ColourLikelihoods& message) {
  message.set_red(colour[0]);
  message.set_green(colour[1]);
  message.set_blue(colour[2]);
}

void Fill(const BlobFrame& frame, v1::Sample& sample) {
  v1::BlobFrame& message = *sample.mutable_blobs();
  ToMessage(frame.header, *message.mutable_header());
  message.set_width(frame.width);
  message.set_height(frame.height);
  v1::Exposure& exposure = *message.mutable_exposure();
  exposure.set_count(frame.exposure);
  exposure.set_period_seconds(frame.period.count());
  exposure.set_shutter_seconds(frame.shutter.count());
  exposure.set_counter(frame.counter);
  for (const Blob& blob : frame.blobs) {
    v1::Blob& added = *message.add_blobs();
    added.set_x(blob.x);
    added.set_y(blob.y);
    added.set_area(blob.area);
    if (blob.spot != nullptr) Fill(*blob.spot, added);
    added.set_length(blob.length);
    if (blob.colour) Fill(*blob.colour, *added.mutable_colour());
  }
}

void Fill(const LedFrame& frame, v1::Sample& sample) {
  v1::LedFrame& message = *sample.mutable_leds();
  ToMessage(frame.header, *message.mutable_header());
  message.set_width(frame.width);
  message.set_height(frame.height);
  for (const Led& led : frame.leds) {
    v1::Led& added = *message.add_leds();
    if (led.id) added.set_id(*led.id);
    added.set_x(led.x);
    added.set_y(led.y);
  }
}

void Fill(const Pose& pose, v1::Sample& sample) {
  v1::Pose& message = *sample.mutable_pose();
  ToMessage(pose.header, *message.mutable_header());
  WriteMotion(pose, message);
  message.set_orientation_valid(pose.orientation_valid);
  message.set_position_valid(pose.position_valid);
  message.set_position_tracked(pose.position_tracked);
  message.set_field_disturbed(pose.field_disturbed);
  message.set_recentered(pose.recentred);
  message.set_buttons(pose.buttons);
}

void Fill(const Readings& readings, v1::Sample& sample) {
  v1::Readings& message = *sample.mutable_readings();
  ToMessage(readings.header, *message.mutable_header());
  for (const Reading& reading : readings.readings) {
    v1::Reading& added = *message.add_readings();
    added.set_name(reading.name.data(), reading.name.size());
    added.set_unit(reading.unit.data(), reading.unit.size());
    added.mutable_values()->Add(reading.values.begin(), reading.values.end());
  }
}

void Fill(const Picture& /*picture*/, v1::Sample& /*sample*/) {}

}  // namespace

void ToMessage(const Vec3& vec, v1::Vector3& message) {
  message.set_x(vec[0]);
  message.set_y(vec[1]);
  message.set_z(vec[2]);
}

void ToMessage(const std::array<double, 4>& wxyz, v1::Quaternion& message) {
  message.set_w(wxyz[0]);
  message.set_x(wxyz[1]);
  message.set_y(wxyz[2]);
  message.set_z(wxyz[3]);
}

void WriteMotion(const Pose& pose, v1::Pose& message) {
  ToMessage(pose.orientation, *message.mutable_orientation());
  message.set_yaw(pose.yaw_degrees);
  message.set_pitch(pose.pitch_degrees);
  message.set_roll(pose.roll_degrees);
  ToMessage(pose.position, *message.mutable_position());
  ToMessage(pose.velocity, *message.mutable_velocity());
  ToMessage(pose.angular_velocity, *message.mutable_angular_velocity());
}

Pose ReadMotion(const v1::Pose& message) {
  const auto vec = [](const v1::Vector3& v) { return Vec3{v.x(), v.y(), v.z()}; };
  const v1::Quaternion& q = message.orientation();
  return {.header = {.capture_time = TimeOf(message.header().capture_time())},
          .orientation = {q.w(), q.x(), q.y(), q.z()},
          .position = vec(message.position()),
          .velocity = vec(message.velocity()),
          .angular_velocity = vec(message.angular_velocity()),
          .orientation_valid = message.orientation_valid(),
          .position_valid = message.position_valid()};
}

void ToMessage(const Header& header, v1::Header& message) {
  message.set_source(header.source.data(), header.source.size());
  message.set_sequence(header.sequence);
  ToMessage(header.capture_time, *message.mutable_capture_time());
  ToMessage(header.receive_time, *message.mutable_receive_time());
}

Time TimeOf(const google::protobuf::Timestamp& message) {
  return Time(std::chrono::seconds(message.seconds()) + Duration(message.nanos()));
}

void ToMessage(Time time, google::protobuf::Timestamp& message) {
  time = ToUnix(time);
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  message.set_seconds(seconds.time_since_epoch().count());
  message.set_nanos(static_cast<int32_t>((time - seconds).count()));
}

void ToMessage(const Sample& sample, v1::Sample& message) {
  std::visit([&](const auto& content) { Fill(content, message); }, sample);
}

const google::protobuf::MessageLite& ContentOf(const v1::Sample& sample) {
  if (sample.has_pointers()) return sample.pointers();
  if (sample.has_blobs()) return sample.blobs();
  if (sample.has_leds()) return sample.leds();
  if (sample.has_pose()) return sample.pose();
  return sample.readings();
}

}  // namespace blinktrack
