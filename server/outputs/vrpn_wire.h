// VRPN's framing, in protocol 07. Each side numbers its own senders and types, and describes each
// by name before its first use.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "device-backends/base/clock.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Builds the outgoing byte stream, which starts with the version cookie.
class VrpnWriter {
 public:
  using Payload = std::vector<std::variant<int32_t, double>>;

  VrpnWriter();

  // A sender whose name the protocol cannot carry is left out.
  void Write(const std::string& sender, std::string_view type, Time time, const Payload& payload);

  // Whole messages, to be taken from the front.
  Bytes& bytes() { return bytes_; }

 private:
  using Ids = std::map<std::string, int32_t, std::less<>>;

  int32_t IdOf(std::string_view name, int32_t description, Ids& ids);
  void Frame(int32_t sender, int32_t type, Time time, ByteSpan payload);

  Bytes bytes_;
  Bytes body_;  // It is kept for its capacity, since every sample is encoded for every client.
  Ids senders_;
  Ids types_;
};

// Parses the incoming byte stream, in bounded memory.
class VrpnReader {
 public:
  using OnMessage = std::function<void(const std::string& sender, const std::string& type)>;

  // Returns false if the bytes are not VRPN.
  bool Read(ByteSpan bytes, const OnMessage& on_message);
  bool greeted() const { return greeted_; }

 private:
  void Dispatch(int32_t sender, int32_t type, ByteSpan payload, const OnMessage& on_message);

  Bytes buffered_;
  bool greeted_ = false;
  std::map<int32_t, std::string> senders_;
  std::map<int32_t, std::string> types_;
};

// The port at which a datagram asks to be called back. The address in it is never used.
std::optional<uint16_t> CallBackPortOf(std::string_view datagram);

}  // namespace blinktrack
