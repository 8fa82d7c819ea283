#include "device-backends/drivers/vfx1/link.h"

#include "device-backends/drivers/vfx1/settings.h"

namespace blinktrack::vfx1 {
namespace {

using namespace std::chrono_literals;

// The pause after a command, which also separates commands that have no terminator.
constexpr Duration kCommandGap = 15ms;
constexpr Duration kTestInterval = 250ms;
constexpr Duration kReplyTimeout = 200ms;
constexpr size_t kRecentBytes = 4096;

}  // namespace

absl::Status Link::Configure(const Values& settings) {
  terminator_ = TerminatorOf(settings);
  framer_.SetFormat(FormatOf(settings), settings.at("signed_words").flag());
  const int baud = settings.at("baud").integer();
  return baud == line_.baud() ? absl::OkStatus() : line_.SetBaud(baud);
}

absl::Status Link::Write(const std::string& command) {
  return line_.Write(BytesOf(command + terminator_));
}

absl::Status Link::Send(const std::string& command) {
  RETURN_IF_ERROR(Write(command));
  return Pause(kCommandGap + FromSeconds(ToSeconds(ByteTime(line_.baud()) * command.size())));
}

absl::Status Link::Listen(Duration wait) {
  ASSIGN_OR_RETURN(const ByteSpan bytes, line_.Read(wait));
  if (recent_.size() > 2 * kRecentBytes) recent_.erase(0, recent_.size() - kRecentBytes);
  recent_ += TextOf(bytes);
  OnReports(framer_.Add(bytes, Now()));
  return absl::OkStatus();
}

absl::Status Link::Pause(Duration length) {
  for (const Duration end = listen_time() + length; listen_time() < end;)
    RETURN_IF_ERROR(Listen(end - listen_time()));
  return absl::OkStatus();
}

// The board may be restarting, so TEST is repeated.
absl::StatusOr<bool> Link::Test(Duration timeout) {
  recent_.clear();
  const Duration end = listen_time() + timeout;
  for (Duration next = listen_time(); listen_time() < end;) {
    if (listen_time() >= next) {
      RETURN_IF_ERROR(Write("TEST"));
      next = listen_time() + kTestInterval;
    }
    RETURN_IF_ERROR(Listen(end - listen_time()));
    if (recent_.find(kBanner) != std::string::npos) return true;
  }
  return false;
}

absl::StatusOr<std::optional<Report>> Link::Poll(Part part) {
  latest_.at(part).reset();
  RETURN_IF_ERROR(Write(PollCommand(part)));
  for (const Duration end = listen_time() + kReplyTimeout;
       !latest_.at(part) && listen_time() < end;) {
    RETURN_IF_ERROR(Listen(end - listen_time()));
  }
  OnReports(framer_.Flush());
  return latest_.at(part);
}

absl::StatusOr<Bytes> Link::Query(const std::string& command) {
  RETURN_IF_ERROR(Pause(kReplyTimeout / 4));
  recent_.clear();
  RETURN_IF_ERROR(Write(command));
  RETURN_IF_ERROR(Pause(kReplyTimeout));
  return Bytes(recent_.begin(), recent_.end());
}

void Link::OnReports(std::span<const Framer::Found> reports) {
  for (const Framer::Found& found : reports) {
    latest_.at(found.report.part) = found.report;
    last_report_at_.at(found.report.part) = listen_time();
  }
}

}  // namespace blinktrack::vfx1
