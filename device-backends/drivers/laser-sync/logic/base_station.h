// The base station's hardware-independent logic. The caller counts sync edges, or makes them as
// `trigger` says, and switches the lasers to `lasers_at_next_edge` as soon as one comes.
#pragma once

#include "device-backends/drivers/laser-sync/logic/beacon.h"
#include "device-backends/drivers/laser-sync/logic/messages.h"

namespace blinktrack {
namespace laser_sync {

class BaseStation {
 public:
  // An edge sooner than this after the last is ringing, and is not to be counted.
  static constexpr TickSpan kMinFramePeriod = Millis(2);
  // Lasers go off after this long without an edge, or without orders.
  static constexpr TickSpan kSyncTimeout = Millis(250);
  static constexpr TickSpan kHostTimeout = Millis(1000);

  void OnByte(uint8_t byte, Ticks now);
  void OnEdge(uint8_t count, Ticks time);
  // Call on every pass of the main loop.
  void Advance(Ticks now);

  bool ready() const { return ordered_ && codes_match_; }
  // Bit 0 is the laser with ID 1.
  uint8_t lasers() const { return filling_ ? wired_enabled() : lasers_in_frame_; }
  uint8_t lasers_at_next_edge() const { return lasers_next_; }
  bool falling_edge() const { return orders_.falling_edge; }
  // Its period is 0 unless the base station is the cameras' clock.
  const Trigger& trigger() const { return trigger_; }
  // Whether any pen, wired or not, is due to be lit in an exposure.
  bool Lit(uint8_t pen, uint8_t count) const;

  // Each returns whether its message is due, and if so fills it in. A beacon must start
  // kBeaconDelay after the latest edge.
  bool TakeReport(Message& message);
  bool TakeBeacon(Beacon& beacon);

 private:
  void OnCodes(const Message& message);
  void OnOrders(const Orders& orders, Ticks now);
  void Plan();
  uint8_t WiredLasersAt(uint8_t count) const;

  uint8_t wired_enabled() const { return ready() ? orders_.enabled[0] : 0; }
  uint16_t code_bytes() const { return codes_.StartOf(orders_.pens); }

  MessageReader reader_;
  Orders orders_;
  Ticks ordered_at_ = 0;
  bool ordered_ = false;

  Trigger trigger_;
  Ticks triggered_at_ = 0;  // When the host last asked for pulses.

  CodeTable codes_;
  bool codes_match_ = false;
  uint16_t broadcast_crc_ = 0;
  uint8_t edition_ = 0;

  uint8_t count_ = 0;
  Ticks edge_ = 0;
  TickSpan period_ = 0;
  bool had_edge_ = false;
  bool in_sync_ = false;
  uint8_t slips_ = 0;

  uint8_t window_ = kWholeFrame;
  TickSpan fill_from_ = 0;
  bool filling_ = false;
  uint8_t lasers_in_frame_ = 0;
  uint8_t lasers_next_ = 0;

  bool report_due_ = false;
  Ticks reported_at_ = 0;
  bool beacon_due_ = false;
  Ticks beacon_edge_ = 0;
  bool codes_turn_ = false;
  uint8_t next_group_ = 0;
  uint16_t next_word_ = 0;
};

}  // namespace laser_sync
}  // namespace blinktrack
