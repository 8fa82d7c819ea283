// An emulated C120 that films a WallScene. Like the real one, it starts in greyscale mode. Its
// exposure counter keeps running while the video is off. One thread at a time calls it.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <vector>

#include "device-backends/drivers/c120/protocol.h"
#include "device-backends/simulation/emulated_usb.h"
#include "device-backends/simulation/scene_view.h"

namespace blinktrack::c120 {

class Emulator : public UsbPeripheral {
 public:
  struct Unit {
    int serial = 12001;
    bool fpga_loaded = true;  // Without an FPGA image it answers queries but sends no frames.
  };

  Emulator(scene::SceneView view, Unit unit);

  UsbId id() const override { return kUsbId; }
  void Receive(uint8_t endpoint, ByteSpan bytes, Time now) override;
  std::optional<Time> NextSend(uint8_t endpoint) const override;
  std::optional<Bytes> Send(uint8_t endpoint, Time now) override;

  bool video_on() const { return video_on_; }
  uint8_t leds() const { return leds_; }

 private:
  void WriteImagerRegister(uint8_t address, uint8_t value, Time now);

  std::vector<Run> VisibleRuns(int64_t exposure) const;
  Bytes FramePacket(int64_t exposure) const;

  scene::SceneView view_;
  Unit unit_;
  std::array<int, 256> fpga_{};
  std::array<int, 256> imager_{};
  int threshold_ = 135;
  int exposure_lines_ = 100;
  uint8_t leds_ = 0;
  bool video_on_ = false;
  std::deque<Bytes> replies_;

  scene::ExposureTiming timing_;
  int64_t next_exposure_ = 0;
};

}  // namespace blinktrack::c120
