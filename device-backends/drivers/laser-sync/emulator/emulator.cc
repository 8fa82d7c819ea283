#include "device-backends/drivers/laser-sync/emulator/emulator.h"

#include <utility>

namespace blinktrack::laser_sync {
namespace {

Ticks TicksAt(Time time) {
  return static_cast<Ticks>(time.time_since_epoch() / std::chrono::microseconds(1) * Micros(1));
}

}  // namespace

Emulator::Emulator(std::shared_ptr<scene::SyncCable> cable, Time now) : cable_(std::move(cable)) {
  Reset(now);
}

void Emulator::Reset(Time now) {
  base_ = BaseStation();
  count_ = 0;
  next_exposure_ = cable_->timing().FirstAfter(now);
  UpdateLasers();
}

void Emulator::Receive(ByteSpan bytes, Time now) {
  RunUntil(now);
  for (const uint8_t byte : bytes) base_.OnByte(byte, TicksAt(now));
  UpdateTrigger();
  UpdateLasers();
}

Time Emulator::NextSend() const {
  return std::min(transmitter_.next_due(), cable_->timing().TimeOf(next_exposure_));
}

Bytes Emulator::Send(Time now) {
  RunUntil(now);
  return transmitter_.Take(now);
}

void Emulator::RunUntil(Time now) {
  for (const scene::ExposureTiming timing = cable_->timing();
       timing.TimeOf(next_exposure_) <= now;) {
    const Time edge = timing.TimeOf(next_exposure_++);
    const bool was_ready = base_.ready();
    const bool missed = std::exchange(misses_next_, false);
    if (!missed) base_.OnEdge(++count_, TicksAt(edge));
    base_.Advance(TicksAt(edge));
    if (Message report; base_.TakeReport(report))
      transmitter_.Queue({report.bytes, report.size()}, edge, ByteTime(kHostBaud));
    if (missed || was_ready != base_.ready()) UpdateLasers();
  }
  UpdateTrigger();
}

void Emulator::UpdateTrigger() {
  const uint16_t period_4us = base_.trigger().period_4us;
  if (std::exchange(trigger_period_4us_, period_4us) == period_4us) return;
  scene::ExposureTiming timing = cable_->timing();
  timing = {
      timing.TimeOf(next_exposure_), next_exposure_,
      period_4us == 0 ? timing.rate_hz : static_cast<int>(std::lround(250'000.0 / period_4us)),
      period_4us != 0};
  cable_->SetTiming(timing);
}

void Emulator::UpdateLasers() {
  scene::SyncCable::Lasers lasers{};
  for (int ahead = 0; ahead < std::ssize(lasers); ++ahead) {
    for (uint8_t pen = 0; pen < kMaxPens; ++pen) {
      if (base_.Lit(pen, count_ + 1 + ahead))
        lasers.at(static_cast<uint8_t>(next_exposure_ + ahead)) |= uint64_t{1} << pen;
    }
  }
  cable_->SetLasers(lasers);
}

}  // namespace blinktrack::laser_sync
