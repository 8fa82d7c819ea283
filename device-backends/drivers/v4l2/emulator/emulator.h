// An emulated webcam that films a wall. Like a real one on USB 2, it offers its largest size at the
// full rate only in MJPG. While a laser controller sends trigger pulses, it follows those. Any
// thread may call it.
#pragma once

#include <mutex>

#include "device-backends/simulation/display_picture.h"
#include "device-backends/simulation/emulated_uvc.h"
#include "device-backends/simulation/wall_picture.h"

namespace blinktrack::v4l2 {

class Emulator : public UvcPeripheral {
 public:
  explicit Emulator(scene::SceneView view, std::vector<std::string> formats = {"YUYV", "MJPG"});

  // Switches the scene to a live display in colour. At brightness 1, white is nearly clipped until
  // the exposure is lowered.
  void FilmDisplay(double brightness = 1);

  UvcFormat SetFormat(const UvcFormat& wanted) override;
  std::optional<double> SetFrameRate(double rate_hz) override;
  std::vector<UvcControl> controls() const override;
  std::optional<int> GetControl(uint32_t id) const override;
  int SetControl(uint32_t id, int value) override;

  void SetStreaming(bool streaming, Time now) override;
  Time NextFrame(Time now) const override;
  std::optional<UvcFrame> TakeFrame(Time now) override;

 private:
  Image Expose(Time time);
  void Encode(const Image& image);

  mutable std::mutex mutex_;
  std::shared_ptr<scene::SyncCable> cable_;
  scene::WallPicture wall_;
  scene::DisplayPicture display_;
  std::optional<double> display_brightness_;
  Bytes neutral_chroma_;
  std::vector<std::string> formats_;
  UvcFormat format_;
  double rate_hz_ = 30;
  std::map<uint32_t, int> values_;
  Time next_frame_ = Time::max();
  int64_t frames_ = 0;
  Bytes bytes_;
};

}  // namespace blinktrack::v4l2
