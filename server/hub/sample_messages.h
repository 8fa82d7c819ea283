// Converts samples to the API's protobuf messages, and times and poses back.
#pragma once

#include "blinktrack/v1/samples.pb.h"
#include "server/pipelines/core/samples.h"

namespace blinktrack {

// A message holds Unix time: ToMessage adds the ClockCorrection, and TimeOf leaves it in.
void ToMessage(Time time, google::protobuf::Timestamp& message);
Time TimeOf(const google::protobuf::Timestamp& message);
void ToMessage(const Header& header, v1::Header& message);
void ToMessage(const Vec3& vec, v1::Vector3& message);
void ToMessage(const std::array<double, 4>& wxyz, v1::Quaternion& message);
// The API's Sample cannot hold a picture, so a picture leaves `message` unchanged.
void ToMessage(const Sample& sample, v1::Sample& message);
// Leaves out the chroma planes of a picture that has them.
v1::Image ToMessage(const Picture& picture);
// Converts to RGB. The picture must have chroma planes.
v1::Image ToColourMessage(const Picture& picture);

// Copy a pose's orientation, position and velocities. ReadMotion adds its time and validity.
void WriteMotion(const Pose& pose, v1::Pose& message);
Pose ReadMotion(const v1::Pose& message);

// The frame or pose inside a sample.
const google::protobuf::MessageLite& ContentOf(const v1::Sample& sample);

}  // namespace blinktrack
