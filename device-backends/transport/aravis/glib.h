// Owners for GLib's objects and errors, as Aravis returns them.
#pragma once

#include <arv.h>

#include <memory>
#include <string>

#include "device-backends/base/status.h"

namespace blinktrack::aravis {

struct Unref {
  void operator()(void* object) const { g_object_unref(object); }
};

template <typename T>
using Owned = std::unique_ptr<T, Unref>;

// A camera's text must be valid UTF-8 to go into the API, so all but printable ASCII is replaced.
inline std::string AsciiOf(const char* text) {
  std::string ascii = text == nullptr ? "" : text;
  for (char& letter : ascii) letter = letter >= ' ' && letter <= '~' ? letter : '?';
  return ascii;
}

// Receives the GError of one call.
class Error {
 public:
  Error() = default;
  Error(const Error&) = delete;
  Error& operator=(const Error&) = delete;
  ~Error() { g_clear_error(&error_); }

  GError** out() {
    g_clear_error(&error_);
    return &error_;
  }
  bool failed() const { return error_ != nullptr; }

  absl::Status status() const {
    if (!failed()) return absl::OkStatus();
    const bool lost =
        error_->domain == ARV_DEVICE_ERROR && (error_->code == ARV_DEVICE_ERROR_TIMEOUT ||
                                               error_->code == ARV_DEVICE_ERROR_TRANSFER_ERROR ||
                                               error_->code == ARV_DEVICE_ERROR_NOT_CONNECTED);
    return {lost ? absl::StatusCode::kUnavailable : absl::StatusCode::kFailedPrecondition,
            AsciiOf(error_->message) + "."};
  }

 private:
  GError* error_ = nullptr;
};

}  // namespace blinktrack::aravis
