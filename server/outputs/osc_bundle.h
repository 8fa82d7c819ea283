// Builds one OSC bundle with liblo.
#pragma once

#include <lo/lo_lowlevel.h>

#include <cstdlib>
#include <memory>

#include "device-backends/base/clock.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

class OscBundle {
 public:
  // Returns the message, for further arguments. The bundle frees it.
  lo_message Add(const char* path, const auto&... arguments) {
    lo_message message = lo_message_new();
    (Append(message, arguments), ...);
    lo_bundle_add_message(bundle_.get(), path, message);
    return message;
  }

  size_t size() const { return lo_bundle_length(bundle_.get()); }

  Bytes Serialised() const {
    Bytes bytes(size());
    lo_bundle_serialise(bundle_.get(), bytes.data(), nullptr);
    return bytes;
  }

 private:
  static constexpr uint32_t kOscSecondsIn1970 = 2'208'988'800;

  static void Append(lo_message message, const char* text) { lo_message_add_string(message, text); }
  static void Append(lo_message message, int32_t number) { lo_message_add_int32(message, number); }
  static void Append(lo_message message, double number) {
    lo_message_add_float(message, static_cast<float>(number));
  }
  static void Append(lo_message message, Time time) {
    const auto [seconds, nanos] = std::lldiv(time.time_since_epoch().count(), 1'000'000'000);
    lo_message_add_timetag(message, {static_cast<uint32_t>(seconds + kOscSecondsIn1970),
                                     static_cast<uint32_t>((nanos << 32) / 1'000'000'000)});
  }

  // The time tag means "at once".
  std::unique_ptr<std::remove_pointer_t<lo_bundle>, void (*)(lo_bundle)> bundle_{
      lo_bundle_new({0, 1}), lo_bundle_free_recursive};
};

}  // namespace blinktrack
