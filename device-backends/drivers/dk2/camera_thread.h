#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "device-backends/drivers/dk2/camera_protocol.h"

namespace blinktrack::dk2 {

// Keeps the camera running on a thread of its own, so that nothing it does, or fails to do, holds
// up the headset's reports and keep-alives. Any thread may call it.
class CameraThread {
 public:
  struct State {
    bool running = false;
    bool has_own_lens = false;
    std::string failure;  // Why it is not running, once it has been tried.
    Time last_frame;      // Or when it started.
  };

  CameraThread(UvcOpener open, const Exposure& exposure, WireListener& wire);
  ~CameraThread();

  // Waits briefly for a running camera to take it. Any other takes it when it starts.
  void Expose(const Exposure& exposure);
  State state() const;

 private:
  void Run();
  absl::Status Serve();

  const UvcOpener open_;
  WireListener& wire_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  Exposure wanted_;
  std::optional<Exposure> applied_;
  State state_;
  bool stopping_ = false;

  std::thread thread_;
};

}  // namespace blinktrack::dk2
