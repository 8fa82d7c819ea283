#include "device-backends/drivers/c120/link.h"

#include <algorithm>
#include <mutex>
#include <utility>

#include "device-backends/base/text.h"

namespace blinktrack::c120 {
namespace {

using namespace std::chrono_literals;

constexpr Duration kDrainTimeout = 5ms;
constexpr int kMaxStaleReplies = 8;
constexpr Duration kReplyTimeout = 60ms;
constexpr int kQueryAttempts = 3;

// Serialises the drivers' searches. A serial number can be read only from an open camera, so
// concurrent searches could each find their own camera briefly claimed by the other.
std::mutex& SearchMutex() {
  static std::mutex mutex;
  return mutex;
}

}  // namespace

Link::Link(std::unique_ptr<UsbConnection> usb, std::string port, WireListener& wire)
    : usb_(std::move(usb)), port_(std::move(port)), wire_(&wire) {}

absl::StatusOr<Link> Link::Open(UsbBus& bus, const Selector& selector, WireListener& wire) {
  ASSIGN_OR_RETURN(std::vector<std::string> ports, bus.Find(kUsbId));
  if (ports.empty()) {
    return absl::NotFoundError(
        fmt::format("no C120 (USB {}) is present. Plug it in.", kUsbId.ToString()));
  }
  if (selector.port) {
    if (std::ranges::count(ports, *selector.port) == 0) {
      return absl::NotFoundError(
          fmt::format("no C120 is at port {}, only at {}. Plug it in there, or change `port`.",
                      Quoted(*selector.port), Listed(ports)));
    }
    ports = {*selector.port};
  }
  const std::scoped_lock searching(SearchMutex());
  if (!selector.serial && ports.size() == 1) return OpenPort(bus, ports[0], wire);

  std::vector<std::string> others;
  for (const std::string& port : ports) {
    absl::StatusOr<Link> link = OpenPort(bus, port, wire);
    if (absl::IsPermissionDenied(link.status())) return link;
    if (!link.ok()) {
      const bool in_use = absl::IsAlreadyExists(link.status());
      others.push_back(fmt::format("port {} ({})", port, in_use ? "in use" : "not answering"));
    } else if (const std::optional<Information>& information = link->information(); !information) {
      others.push_back(fmt::format("port {} (gives no serial)", port));
    } else if (information->serial != selector.serial) {
      others.push_back(fmt::format("port {} (serial {})", port, information->serial));
    } else {
      return link;
    }
  }
  if (!selector.serial) {
    return absl::FailedPreconditionError(
        fmt::format("there are C120s at {}. Choose one with `serial` or `port`.", Listed(others)));
  }
  return absl::NotFoundError(
      fmt::format("no free C120 has serial {}; found {}. Plug it in, or change `serial`.",
                  *selector.serial, Listed(others)));
}

absl::StatusOr<Link> Link::OpenPort(UsbBus& bus, const std::string& port, WireListener& wire) {
  absl::StatusOr<std::unique_ptr<UsbConnection>> usb = bus.Open(port);
  if (!usb.ok()) {
    return WithContext(
        fmt::format("USB {} is present at port {} but cannot be opened", kUsbId.ToString(), port),
        usb.status());
  }
  Link link(*std::move(usb), port, wire);
  RETURN_IF_ERROR(link.Send(QuietSequence()));
  RETURN_IF_ERROR(link.Query());
  return link;
}

absl::Status Link::Send(const Commands& commands) {
  for (const Command& command : commands) {
    RETURN_IF_ERROR(usb_->Write(kCommandEndpoint, command));
    wire_->OnRecord({Now(), Channel::kSent, command});
  }
  return absl::OkStatus();
}

absl::Status Link::Query() {
  for (int i = 0; i < kMaxStaleReplies; ++i) {
    ASSIGN_OR_RETURN(const Bytes stale, ReadReply(kDrainTimeout));
    if (stale.empty()) break;
  }
  ASSIGN_OR_RETURN(const Bytes information, Request(kGetInformation, kInformationReply));
  information_ = ReadInformation(information);
  ASSIGN_OR_RETURN(const Bytes status, Request(kGetStatus, kStatusReply));
  status_ = ReadStatus(status);
  return absl::OkStatus();
}

absl::StatusOr<Bytes> Link::ReadReply(Duration timeout) {
  ASSIGN_OR_RETURN(Bytes reply, usb_->Read(kReplyEndpoint, timeout));
  if (!reply.empty()) wire_->OnRecord({Now(), Channel::kReply, reply});
  return reply;
}

absl::StatusOr<Bytes> Link::Request(Opcode opcode, ReplyType reply_type) {
  for (int attempt = 0; attempt < kQueryAttempts; ++attempt) {
    RETURN_IF_ERROR(Send({Command{opcode}}));
    for (const Time deadline = Now() + kReplyTimeout; Now() < deadline;) {
      ASSIGN_OR_RETURN(Bytes reply, ReadReply(deadline - Now()));
      if (reply.size() > 1 && reply[1] == reply_type) return reply;
    }
  }
  return Bytes();
}

}  // namespace blinktrack::c120
