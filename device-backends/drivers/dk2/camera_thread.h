// Runs the DK2's camera on its own thread, and reopens it after a failure, so that the camera never
// delays the headset's reports and keep-alives. Any thread may call CameraThread.
#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

#include "device-backends/drivers/dk2/camera_protocol.h"

namespace blinktrack::dk2 {

class CameraThread {
 public:
  struct State {
    bool running = false;
    std::string warning;
    std::string failure;  // Why the camera is not running. Empty before the first attempt.
    Time last_frame;      // The start time, until a frame comes.
  };

  CameraThread(UvcOpener open, const Exposure& exposure, WireListener& wire);
  ~CameraThread();

  // Waits briefly for a running camera to apply the exposure. A stopped one applies it at its
  // start.
  void SetExposure(const Exposure& exposure);
  State state() const;

 private:
  void Run();
  absl::Status OpenAndCapture();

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
