// Runs the base station's firmware logic on a scene's sync cable. The radio is lossless.
#pragma once

#include "device-backends/drivers/laser-sync/logic/base_station.h"
#include "device-backends/simulation/emulated_serial.h"
#include "device-backends/simulation/sync_cable.h"

namespace blinktrack::laser_sync {

class Emulator : public SerialPeripheral {
 public:
  Emulator(std::shared_ptr<scene::SyncCable> cable, Time now);

  int baud() const override { return kHostBaud; }
  void Receive(ByteSpan bytes, Time now) override;
  Time NextSend() const override;
  Bytes Send(Time now) override;

  void Reset(Time now);
  void MissNextEdge() { misses_next_ = true; }

 private:
  void RunUntil(Time now);
  void UpdateLasers();
  void UpdateTrigger();

  std::shared_ptr<scene::SyncCable> cable_;
  BaseStation base_;
  int64_t next_exposure_ = 0;
  uint8_t count_ = 0;
  bool misses_next_ = false;
  uint16_t trigger_period_4us_ = 0;
  Transmitter transmitter_;
};

}  // namespace blinktrack::laser_sync
