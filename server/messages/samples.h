// Samples as the API's messages.
#pragma once

#include "blinktrack/v1/samples.pb.h"
#include "server/pipelines/samples.h"

namespace blinktrack {

void ToMessage(Time time, google::protobuf::Timestamp& message);
void ToMessage(const Sample& sample, v1::Sample& message);

// The frame or pose inside a sample.
const google::protobuf::MessageLite& ContentOf(const v1::Sample& sample);

}  // namespace blinktrack
