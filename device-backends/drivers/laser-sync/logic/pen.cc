#include "device-backends/drivers/laser-sync/logic/pen.h"

#include <string.h>

namespace blinktrack {
namespace laser_sync {

bool Pen::Step(bool radio_high, Ticks now) {
  const bool received = receiver_.Sample(radio_high, now);
  if (received) {
    if (!clock_.has_signal() || receiver_.beacon().edition != edition_) ForgetCodes();
    clock_.Correct(receiver_.beacon().count, receiver_.edge());
    OnBeacon(receiver_.beacon());
  }
  if (clock_.Advance(now) || received) PlanFrame();
  const TickSpan in_frame = Since(clock_.edge(), now);
  return in_frame >= lit_from_ && in_frame < lit_until_;
}

void Pen::ForgetCodes() {
  memset(has_word_, 0, sizeof has_word_);
  enabled_ = false;
}

void Pen::OnBeacon(const Beacon& beacon) {
  edition_ = beacon.edition;
  probe_ = beacon.probe;
  if (beacon.has_codes) {
    PutWord(beacon.word, &codes_.bytes[static_cast<uint16_t>(2 * beacon.word_index)]);
    has_word_[beacon.word_index / 8] |= 1 << beacon.word_index % 8;
  } else {
    codes_.last_slot = beacon.last_slot;
    window_ = beacon.window;
    if (beacon.group == index_ / 8) enabled_ = BitOf(beacon.enabled, index_ % 8);
  }
  const uint16_t end = codes_.StartOf(index_ + 1);
  has_code_ = end <= kMaxCodeBytes;
  for (uint16_t word = codes_.StartOf(index_) / 2; has_code_ && 2 * word < end; ++word)
    has_code_ = BitOf(has_word_[word / 8], word % 8);
}

// A dark slot's exposure is widened by the clock's uncertainty, into the frames on both sides.
void Pen::PlanFrame() {
  lit_from_ = lit_until_ = 0;
  if (!ready()) return;
  const auto dark = [this](int8_t ahead) {
    return !codes_.Lit(index_, clock_.count() + ahead, probe_);
  };
  const TickSpan period = clock_.period();
  const TickSpan dark_until = (period / 256 + 1) * (window_ + 1) + clock_.uncertainty();
  lit_from_ = dark(0) ? dark_until : dark(-1) ? dark_until - period : 0;
  lit_until_ = dark(1) ? period - clock_.uncertainty() - kMaxStepInterval : period;
}

}  // namespace laser_sync
}  // namespace blinktrack
