#include "device-backends/drivers/laser-sync/logic/base_station.h"

#include <string.h>

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kEdgesForEachReport = 4;
constexpr TickSpan kIdleReportInterval = Millis(100);
constexpr TickSpan kFillMargin = Micros(kFillMarginUs);

}  // namespace

void BaseStation::OnByte(uint8_t byte, Ticks now) {
  const Message* message = reader_.Push(byte);
  if (message == nullptr || message->version() != kProtocolVersion) return;
  Orders orders;
  if (orders.Read(*message)) OnOrders(orders, now);
  if (trigger_.Read(*message)) triggered_at_ = now;
  if (message->type() == kCodesMessage && message->payload_size() >= 2) OnCodes(*message);
}

void BaseStation::OnCodes(const Message& message) {
  const uint16_t start = WordAt(message.payload());
  const uint8_t size = message.payload_size() - 2;
  if (start > kMaxCodeBytes - size) return;
  memcpy(codes_.bytes + start, message.payload() + 2, size);
  codes_match_ = false;
  lasers_in_frame_ = lasers_next_ = 0;
}

void BaseStation::OnOrders(const Orders& orders, Ticks now) {
  const bool same_codes = codes_match_ && orders.pens == orders_.pens &&
                          orders.last_slot == orders_.last_slot &&
                          orders.codes_crc == orders_.codes_crc;
  orders_ = orders;
  ordered_ = true;
  ordered_at_ = now;
  for (uint8_t group = 0; group < kPenGroups; ++group) {
    const int pens = orders.pens - 8 * group;
    if (pens < 8) orders_.enabled[group] &= pens > 0 ? (1 << pens) - 1 : 0;
  }
  if (!same_codes) {
    codes_.last_slot = orders.last_slot;
    codes_match_ = Crc(codes_.bytes, code_bytes()) == orders.codes_crc;
    if (codes_match_ && broadcast_crc_ != orders.codes_crc) edition_ = (edition_ + 1) % 8;
    if (codes_match_) broadcast_crc_ = orders.codes_crc;
    lasers_in_frame_ = lasers_next_ = 0;
  }
  // A laser goes off at once, and comes on only with a frame.
  lasers_in_frame_ &= wired_enabled();
  lasers_next_ &= wired_enabled();
}

void BaseStation::OnEdge(uint8_t count, Ticks time) {
  const TickSpan interval = had_edge_ ? Since(edge_, time) : 0;
  const TickSpan change = interval > period_ ? interval - period_ : period_ - interval;
  const bool slipped = in_sync_ && change > period_ / 4;
  if (slipped) ++slips_;
  in_sync_ = had_edge_;
  had_edge_ = true;
  period_ = interval;
  count_ = count;
  edge_ = time;
  report_due_ = in_sync_ && (slipped || count % kEdgesForEachReport == 0);
  beacon_due_ = in_sync_ && (Since(beacon_edge_, time) > kBeaconDelay + kBeaconLength ||
                             Since(beacon_edge_, time) < 0);
  Plan();
  // After a slip the next edge may come at any time.
  if (slipped) window_ = kWholeFrame;
}

void BaseStation::Plan() {
  filling_ = false;
  lasers_in_frame_ = lasers_next_;
  lasers_next_ = in_sync_ ? WiredLasersAt(count_ + 1) : 0;
  window_ = kWholeFrame;
  if (!orders_.fill || !in_sync_) return;
  const TickSpan step = period_ / 256;
  fill_from_ = Micros(orders_.exposure_us) + step * orders_.guard + kFillMargin;
  if (fill_from_ < period_ - kFillMargin) window_ = fill_from_ / step;
}

void BaseStation::Advance(Ticks now) {
  const TickSpan in_frame = Since(edge_, now);
  if (had_edge_ && in_frame > kSyncTimeout) had_edge_ = in_sync_ = false;
  if (ordered_ && Since(ordered_at_, now) > kHostTimeout) ordered_ = false;
  if (trigger_.period_4us != 0 && Since(triggered_at_, now) > kHostTimeout) trigger_ = Trigger();
  if (!in_sync_ || !ready()) lasers_in_frame_ = lasers_next_ = 0;
  filling_ = in_sync_ && window_ != kWholeFrame && in_frame > fill_from_ &&
             in_frame < period_ - kFillMargin;
  if (!in_sync_ && Since(reported_at_, now) > kIdleReportInterval) report_due_ = true;
  if (report_due_) reported_at_ = now;
}

bool BaseStation::Lit(uint8_t pen, uint8_t count) const {
  return ready() && BitOf(orders_.enabled[pen / 8], pen % 8) &&
         codes_.Lit(pen, count, orders_.probe);
}

uint8_t BaseStation::WiredLasersAt(uint8_t count) const {
  uint8_t lasers = 0;
  for (uint8_t pen = 0; pen < kWiredLasers; ++pen) lasers |= Lit(pen, count) ? 1 << pen : 0;
  return lasers;
}

bool BaseStation::TakeReport(Message& message) {
  if (!report_due_) return false;
  report_due_ = false;
  Report report;
  report.count = count_;
  report.in_sync = in_sync_;
  report.ready = ready();
  report.probe = orders_.probe;
  report.leading = trigger_.period_4us != 0;
  report.slips = slips_;
  report.skipped = reader_.skipped() & 0xff;
  report.period_4us = in_sync_ ? period_ / Micros(4) : 0;
  message = report.Write();
  return true;
}

// Beacons continue without a host, to tell the pens at once that none is enabled.
bool BaseStation::TakeBeacon(Beacon& beacon) {
  if (!beacon_due_) return false;
  beacon_due_ = false;
  beacon_edge_ = edge_;
  beacon = Beacon();
  beacon.count = count_;
  beacon.edition = edition_;
  beacon.probe = orders_.probe;
  codes_turn_ = ready() && !codes_turn_;
  beacon.has_codes = codes_turn_;
  if (codes_turn_) {
    if (2 * next_word_ >= code_bytes()) next_word_ = 0;
    beacon.word_index = next_word_ & 0xff;
    beacon.word = WordAt(&codes_.bytes[static_cast<uint16_t>(2 * next_word_++)]);
  } else {
    // Until the base station is ready, the number of pens is unknown.
    if (8 * next_group_ >= (ready() ? orders_.pens : kMaxPens)) next_group_ = 0;
    beacon.enabled = ready() ? orders_.enabled[next_group_] : 0;
    beacon.group = next_group_++;
    beacon.last_slot = codes_.last_slot;
    beacon.window = window_;
  }
  return true;
}

}  // namespace laser_sync
}  // namespace blinktrack
