// An emulated DK2 camera that films an emulated headset, a window and a standby light. Until its
// registers are set it runs free and mirrors the picture. Any thread may call it.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <mutex>

#include "device-backends/drivers/dk2/camera_protocol.h"
#include "device-backends/drivers/dk2/emulator/headset_emulator.h"
#include "device-backends/simulation/emulated_uvc.h"

namespace blinktrack::dk2 {

class CameraEmulator : public UvcPeripheral {
 public:
  using Registers = std::array<uint16_t, 256>;

  struct Unit {
    bool claims_yuyv = false;  // As on a kernel without the quirk for this camera.
    bool sync_cable = true;
    Lens lens = {684.2, 683.6, 379.4, 233.1, -0.49, 0.31, -0.0011, 0.0009, -0.11};
  };

  CameraEmulator(const scene::HeadScene& head, std::shared_ptr<const HeadsetEmulator> headset,
                 Unit unit);

  UvcFormat SetFormat(const UvcFormat& wanted) override;
  void SetStreaming(bool streaming, Time now) override;
  Time NextFrame(Time now) const override;
  std::optional<UvcFrame> TakeFrame(Time now) override;
  bool SetExtension(ExtensionControl control, ByteSpan bytes) override;
  std::optional<Bytes> GetExtension(ExtensionControl control) override;

  Registers registers() const;

 private:
  using Pulse = HeadsetEmulator::Pulse;

  std::optional<Pulse> NextExposure(Time now) const;
  void Render(const Pulse& pulse);
  Bytes AnswerSensor(ByteSpan request);
  Bytes AnswerEeprom(ByteSpan request) const;

  const scene::HeadScene head_;
  const std::shared_ptr<const HeadsetEmulator> headset_;
  const Unit unit_;
  const Bytes background_;

  mutable std::mutex mutex_;
  Registers registers_{};
  std::map<uint8_t, Bytes> replies_;  // By selector.
  bool streaming_ = false;
  Time last_exposure_;
  Bytes picture_;
};

}  // namespace blinktrack::dk2
