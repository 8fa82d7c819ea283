#include "device-backends/drivers/laser-sync/logic/messages.h"

#include <string.h>

namespace blinktrack {
namespace laser_sync {
namespace {

constexpr uint8_t kOrdersSize = 16;
constexpr uint8_t kTriggerSize = 4;
constexpr uint8_t kReportSize = Report::kMessageBytes - Message::kOverhead;

uint8_t Flags(bool bit0, bool bit1, bool bit2, bool bit3 = false) {
  return (bit0 ? 1 : 0) | (bit1 ? 2 : 0) | (bit2 ? 4 : 0) | (bit3 ? 8 : 0);
}

bool Is(const Message& message, MessageType type, uint8_t size) {
  return message.version() == kProtocolVersion && message.type() == type &&
         message.payload_size() == size;
}

}  // namespace

void Message::Finalize(MessageType type, uint8_t payload_size) {
  bytes[0] = kMessageStart;
  bytes[1] = kProtocolVersion;
  bytes[2] = type;
  bytes[3] = payload_size;
  PutWord(Crc(bytes, size() - 2), bytes + size() - 2);
}

const Message* MessageReader::Push(uint8_t byte) {
  message_.bytes[byte_count_++] = byte;
  while (byte_count_ > 0) {
    const bool plausible =
        message_.bytes[0] == kMessageStart &&
        (byte_count_ < 4 || message_.payload_size() <= Message::kMaxPayloadBytes);
    if (plausible && (byte_count_ < 4 || byte_count_ < message_.size())) return nullptr;
    // A message that ended before this byte is stale, and is skipped.
    if (plausible && byte_count_ == message_.size() && Crc(message_.bytes, byte_count_) == 0) {
      byte_count_ = 0;
      return &message_;
    }
    uint8_t junk = 1;
    while (junk < byte_count_ && message_.bytes[junk] != kMessageStart) ++junk;
    byte_count_ -= junk;
    skipped_ += junk;
    memmove(message_.bytes, message_.bytes + junk, byte_count_);
  }
  return nullptr;
}

Message Orders::Write() const {
  Message message;
  uint8_t* out = message.payload();
  out[0] = pens;
  out[1] = last_slot;
  PutWord(codes_crc, out + 2);
  memcpy(out + 4, enabled, kPenGroups);
  out[12] = Flags(probe, fill, falling_edge);
  PutWord(exposure_us, out + 13);
  out[15] = guard;
  message.Finalize(kOrdersMessage, kOrdersSize);
  return message;
}

bool Orders::Read(const Message& message) {
  const uint8_t* in = message.payload();
  if (!Is(message, kOrdersMessage, kOrdersSize) || in[0] > kMaxPens ||
      static_cast<uint16_t>(in[0] * (in[1] / 8 + 1)) > kMaxCodeBytes)
    return false;
  pens = in[0];
  last_slot = in[1];
  codes_crc = WordAt(in + 2);
  memcpy(enabled, in + 4, kPenGroups);
  probe = BitOf(in[12], 0);
  fill = BitOf(in[12], 1);
  falling_edge = BitOf(in[12], 2);
  exposure_us = WordAt(in + 13);
  guard = in[15];
  return true;
}

Message Trigger::Write() const {
  Message message;
  PutWord(period_4us, message.payload());
  PutWord(width_4us, message.payload() + 2);
  message.Finalize(kTriggerMessage, kTriggerSize);
  return message;
}

bool Trigger::Read(const Message& message) {
  if (!Is(message, kTriggerMessage, kTriggerSize)) return false;
  const uint16_t period = WordAt(message.payload());
  const uint16_t width = WordAt(message.payload() + 2);
  if (period != 0 && (width < kMinLevel4us || width >= period || period - width < kMinLevel4us))
    return false;
  period_4us = period;
  width_4us = width;
  return true;
}

Message Report::Write() const {
  Message message;
  uint8_t* out = message.payload();
  out[0] = count;
  out[1] = Flags(in_sync, ready, probe, leading);
  out[2] = slips;
  out[3] = skipped;
  PutWord(period_4us, out + 4);
  message.Finalize(kReportMessage, kReportSize);
  return message;
}

bool Report::Read(const Message& message) {
  if (!Is(message, kReportMessage, kReportSize)) return false;
  const uint8_t* in = message.payload();
  count = in[0];
  in_sync = BitOf(in[1], 0);
  ready = BitOf(in[1], 1);
  probe = BitOf(in[1], 2);
  leading = BitOf(in[1], 3);
  slips = in[2];
  skipped = in[3];
  period_4us = WordAt(in + 4);
  return true;
}

Message CodesMessage(uint16_t start, const uint8_t* codes, uint8_t size) {
  Message message;
  PutWord(start, message.payload());
  memcpy(message.payload() + 2, codes, size);
  message.Finalize(kCodesMessage, 2 + size);
  return message;
}

}  // namespace laser_sync
}  // namespace blinktrack
