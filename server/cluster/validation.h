// Range checks on broker messages, which anyone may publish. They accept only values that a server
// could have produced.
#pragma once

#include <string>

#include "blinktrack/v1/samples.pb.h"

namespace blinktrack {

bool IsPlausibleName(const std::string& name);
bool IsPlausibleTime(int64_t nanoseconds);
bool IsPlausibleTime(const google::protobuf::Timestamp& time);
bool IsPlausible(const v1::Sample& sample);

}  // namespace blinktrack
