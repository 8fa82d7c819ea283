#include "server/outputs/vrpn_wire.h"

#include <algorithm>
#include <bit>
#include <boost/endian/conversion.hpp>
#include <charconv>

namespace blinktrack {
namespace {

constexpr std::string_view kCookie = "vrpn: ver. 07.38  0";
constexpr size_t kCookieMatchBytes = 14;  // Through the major version.
constexpr size_t kCookieBytes = 24;
constexpr size_t kVrpnHeaderBytes = 24;
constexpr size_t kMaxMessageBytes = 64'000;
constexpr size_t kMaxNameBytes = 95;
constexpr int32_t kMaxIds = 2000;
constexpr int32_t kSenderDescription = -1;
constexpr int32_t kTypeDescription = -2;

size_t Padded(size_t size) { return (size + 7) / 8 * 8; }

void AppendBigEndian(std::unsigned_integral auto word, Bytes& bytes) {
  word = boost::endian::native_to_big(word);
  const auto* first = reinterpret_cast<const uint8_t*>(&word);
  bytes.insert(bytes.end(), first, first + sizeof word);
}

uint32_t WordAt(ByteSpan bytes, size_t at) {
  return uint32_t{bytes[at]} << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3];
}

}  // namespace

VrpnWriter::VrpnWriter() : bytes_(kCookieBytes) { std::ranges::copy(kCookie, bytes_.begin()); }

void VrpnWriter::Write(const std::string& sender, std::string_view type, Time time,
                       const Payload& payload) {
  if (sender.size() > kMaxNameBytes || (senders_.size() >= kMaxIds && !senders_.contains(sender)))
    return;
  const int32_t sender_id = IdOf(sender, kSenderDescription, senders_);
  const int32_t type_id = IdOf(type, kTypeDescription, types_);
  body_.clear();
  for (const auto& field : payload) {
    if (const auto* number = std::get_if<double>(&field)) {
      AppendBigEndian(std::bit_cast<uint64_t>(*number), body_);
    } else {
      AppendBigEndian(static_cast<uint32_t>(std::get<int32_t>(field)), body_);
    }
  }
  Frame(sender_id, type_id, time, body_);
}

int32_t VrpnWriter::IdOf(std::string_view name, int32_t description, Ids& ids) {
  if (const auto known = ids.find(name); known != ids.end()) return known->second;
  const int32_t id = ids.emplace(name, ids.size()).first->second;
  body_.clear();
  AppendBigEndian(static_cast<uint32_t>(name.size() + 1), body_);
  body_.insert(body_.end(), name.begin(), name.end());
  body_.push_back(0);
  Frame(id, description, {}, body_);
  return id;
}

void VrpnWriter::Frame(int32_t sender, int32_t type, Time time, ByteSpan payload) {
  const auto [seconds, nanos] = std::lldiv(time.time_since_epoch().count(), 1'000'000'000);
  const auto length = static_cast<int64_t>(kVrpnHeaderBytes + payload.size());
  for (const int64_t word :
       std::initializer_list<int64_t>{length, seconds, nanos / 1000, sender, type, /*sequence*/ 0})
    AppendBigEndian(static_cast<uint32_t>(word), bytes_);
  bytes_.insert(bytes_.end(), payload.begin(), payload.end());
  bytes_.resize(bytes_.size() + Padded(payload.size()) - payload.size());
}

bool VrpnReader::Read(ByteSpan bytes, const OnMessage& on_message) {
  buffered_.insert(buffered_.end(), bytes.begin(), bytes.end());
  ByteSpan rest = buffered_;
  if (!greeted_) {
    if (rest.size() < kCookieBytes) return true;
    if (!TextOf(rest).starts_with(kCookie.substr(0, kCookieMatchBytes))) return false;
    greeted_ = true;
    rest = rest.subspan(kCookieBytes);
  }
  while (rest.size() >= kVrpnHeaderBytes) {
    const size_t length = WordAt(rest, 0);
    if (length < kVrpnHeaderBytes || length > kMaxMessageBytes) return false;
    if (rest.size() < Padded(length)) break;
    Dispatch(static_cast<int32_t>(WordAt(rest, 12)), static_cast<int32_t>(WordAt(rest, 16)),
             rest.first(length).subspan(kVrpnHeaderBytes), on_message);
    rest = rest.subspan(Padded(length));
  }
  buffered_ = Bytes(rest.begin(), rest.end());
  return true;
}

// Ignores the other system messages, which offer a UDP port or ask for a log file to be written.
void VrpnReader::Dispatch(int32_t sender, int32_t type, ByteSpan payload,
                          const OnMessage& on_message) {
  if (type == kSenderDescription || type == kTypeDescription) {
    if (sender < 0 || sender >= kMaxIds || payload.size() < 4) return;
    const std::string_view name = TextOf(payload).substr(4, kMaxNameBytes);
    (type == kSenderDescription ? senders_ : types_)[sender] = name.substr(0, name.find('\0'));
  } else if (senders_.contains(sender) && types_.contains(type)) {
    on_message(senders_[sender], types_[type]);
  }
}

std::optional<uint16_t> CallBackPortOf(std::string_view datagram) {
  constexpr uint16_t kMinPort = 1024;
  const size_t blank = datagram.find(' ');
  if (blank == std::string_view::npos) return std::nullopt;
  uint16_t port = 0;
  std::from_chars(datagram.data() + blank + 1, datagram.data() + datagram.size(), port);
  return port >= kMinPort ? std::optional(port) : std::nullopt;
}

}  // namespace blinktrack
