#include "server/messages/samples.h"

namespace blinktrack {
namespace {

void Fill(const Header& header, v1::Header& message) {
  message.set_source(header.source.data(), header.source.size());
  message.set_sequence(header.sequence);
  ToMessage(header.capture_time, *message.mutable_capture_time());
  ToMessage(header.receive_time, *message.mutable_receive_time());
}

void Fill(const PointerFrame& frame, v1::Sample& sample) {
  v1::PointerFrame& message = *sample.mutable_pointers();
  Fill(frame.header, *message.mutable_header());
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
  }
}

void Fill(const BlobFrame& frame, v1::Sample& sample) {
  v1::BlobFrame& message = *sample.mutable_blobs();
  Fill(frame.header, *message.mutable_header());
  message.set_width(frame.width);
  message.set_height(frame.height);
  for (const Blob& blob : frame.blobs) {
    v1::Blob& added = *message.add_blobs();
    added.set_x(blob.x);
    added.set_y(blob.y);
    added.set_area(blob.area);
  }
}

}  // namespace

void ToMessage(Time time, google::protobuf::Timestamp& message) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  message.set_seconds(seconds.time_since_epoch().count());
  message.set_nanos(static_cast<int32_t>((time - seconds).count()));
}

void ToMessage(const Sample& sample, v1::Sample& message) {
  std::visit([&](const auto& content) { Fill(content, message); }, sample);
}

const google::protobuf::MessageLite& ContentOf(const v1::Sample& sample) {
  switch (sample.kind_case()) {
    case v1::Sample::kPointers:
      return sample.pointers();
    case v1::Sample::kBlobs:
      return sample.blobs();
    case v1::Sample::KIND_NOT_SET:
      break;
  }
  return sample;
}

}  // namespace blinktrack
