// The serial protocol between the host and the base station, as
// docs/protocols/laser-sync-protocol.md has it.
#pragma once

#include "device-backends/drivers/laser-sync/logic/sync_types.h"

namespace blinktrack {
namespace laser_sync {

// The fastest usual rate that a 16 MHz chip makes to within 0.2 %.
constexpr uint16_t kHostBaud = 38400;
constexpr uint8_t kMessageStart = 0xb7;
constexpr uint8_t kProtocolVersion = 1;
constexpr uint8_t kMaxCodeBytesPerMessage = 32;
// Fill light stays this far from the exposures on either side, for the lasers' switching delay.
constexpr uint16_t kFillMarginUs = 100;

enum MessageType : uint8_t {
  kCodesMessage = 'C',
  kOrdersMessage = 'O',
  kReportMessage = 'R',
  kTriggerMessage = 'T'
};

// Start, version, type, payload size, payload, CRC.
struct Message {
  static constexpr uint8_t kOverhead = 6;
  static constexpr uint8_t kMaxPayloadBytes = 2 + kMaxCodeBytesPerMessage;

  uint8_t bytes[kOverhead + kMaxPayloadBytes] = {};

  uint8_t version() const { return bytes[1]; }
  uint8_t type() const { return bytes[2]; }
  uint8_t payload_size() const { return bytes[3]; }
  uint8_t size() const { return kOverhead + payload_size(); }
  uint8_t* payload() { return bytes + 4; }
  const uint8_t* payload() const { return bytes + 4; }

  // Writes the header and the CRC. Call it after writing the payload.
  void Finalize(MessageType type, uint8_t payload_size);
};

// Finds messages of any version in a stream.
class MessageReader {
 public:
  // The message that this byte completes, valid until the next call, or null.
  const Message* Push(uint8_t byte);
  // The number of bytes that were in no message. It wraps.
  uint16_t skipped() const { return skipped_; }

 private:
  Message message_;
  uint8_t byte_count_ = 0;
  uint16_t skipped_ = 0;
};

// All of the host's settings but the codes. The host repeats this message as a heartbeat.
struct Orders {
  uint8_t pens = 0;
  uint8_t last_slot = 0;
  uint16_t codes_crc = 0;  // Nothing is lit unless the base station's code table has this CRC.
  uint8_t enabled[kPenGroups] = {};
  bool probe = false;
  bool fill = false;
  bool falling_edge = false;
  uint16_t exposure_us = 0;
  uint8_t guard = 0;  // In 256ths of a frame.

  Message Write() const;
  // Returns whether `message` is a valid orders message.
  bool Read(const Message& message);
};

// Makes the base station the cameras' clock. The host repeats it with its orders. The firmware of
// release 0.1.0 ignores it.
struct Trigger {
  // The interrupt that ends a pulse needs this long after the one that starts it, and the reverse.
  static constexpr uint16_t kMinLevel4us = 25;

  uint16_t period_4us = 0;  // With 0 the base station follows its sync input.
  uint16_t width_4us = 0;

  Message Write() const;
  bool Read(const Message& message);
};

// The base station's status, sent right after a sync edge, or on a timer if there are no edges.
struct Report {
  static constexpr uint8_t kMessageBytes = Message::kOverhead + 6;

  uint8_t count = 0;
  bool in_sync = false;
  bool ready = false;  // The base station has orders, and the codes that match them.
  bool probe = false;
  bool leading = false;  // The edges are the base station's own trigger pulses.
  uint8_t slips = 0;     // Counts edges whose interval changed abruptly. It wraps.
  uint8_t skipped = 0;   // Bytes from the host that were in no message. It wraps.
  uint16_t period_4us = 0;

  Message Write() const;
  bool Read(const Message& message);
};

Message CodesMessage(uint16_t start, const uint8_t* codes, uint8_t size);

}  // namespace laser_sync
}  // namespace blinktrack
