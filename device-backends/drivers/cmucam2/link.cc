#include "device-backends/drivers/cmucam2/link.h"

#include <algorithm>

namespace blinktrack::cmucam2 {
namespace {

using namespace std::chrono_literals;

// Real boards now and then refuse a command that is well formed.
constexpr int kCommandAttempts = 5;
constexpr int kPromptAttempts = 4;
// A packet may pause for 63 ms after its first byte, so the line is quiet only after longer.
constexpr Duration kQuiet = 100ms;
constexpr Duration kQuietAfterPrompt = 15ms;
// A frame in progress may be sent to its end. This is the largest frame, plus a margin.
constexpr size_t kMaxDrainBytes = 150'000;
constexpr Duration kDrainTimeout = 15s;
constexpr Duration kReplyTimeout = 1500ms;
constexpr size_t kMaxPacketsInAnAnswer = 16;
constexpr std::array<uint8_t, 1> kReturn = {'\r'};

bool Is(const std::optional<Packet>& packet, Reply::Kind kind) {
  const Reply* reply = packet ? std::get_if<Reply>(&*packet) : nullptr;
  return reply != nullptr && reply->kind == kind;
}

absl::Status Unanswered() {
  return absl::UnavailableError(
      "the camera does not answer. Check its power and its cable, and that `baud` matches its "
      "jumpers.");
}

}  // namespace

Duration Link::timeout() const {
  return kReplyTimeout + FromSeconds(ToSeconds(2 * modes_.frame_period() * (modes_.Of("PS") + 1)));
}

// The camera keeps its modes when a program exits, and in raw input it does not understand text.
absl::Status Link::Reset() {
  modes_ = {};
  for (const bool raw : {false, true}) {
    ASSIGN_OR_RETURN(const bool prompted, raw ? true : ReachPrompt());
    if (raw) RETURN_IF_ERROR(AlignRawInput());
    ASSIGN_OR_RETURN(const bool reset, prompted ? TryReset(raw) : false);
    if (reset) return absl::OkStatus();
  }
  return Unanswered();
}

absl::StatusOr<bool> Link::TryReset(bool raw) {
  for (int attempt = 0; attempt < kCommandAttempts; ++attempt) {
    banner_.clear();
    reader_.Clear();
    RETURN_IF_ERROR(line_.Write(Command{"RS"}.Encode(raw)));
    std::vector<Packet> packets;
    ASSIGN_OR_RETURN(const bool prompted, AwaitPrompt(packets));
    if (!prompted) break;
    if (banner_.empty()) continue;
    busy_ = false;
    return true;
  }
  return false;
}

// Finds the command boundary in raw input mode. The camera may be waiting for up to 255 arguments.
// Zeros fill those, and then form three-byte commands, which the camera answers.
absl::Status Link::AlignRawInput() {
  // The completed command may start a stream, so a CR follows. More zeros follow in case the camera
  // reads that CR as an argument count.
  Bytes filler(256 + 1 + 16);
  filler[256] = '\r';
  RETURN_IF_ERROR(SendAndDrain(filler).status());
  for (int zeros = 0; zeros < 3; ++zeros) {
    ASSIGN_OR_RETURN(const std::string answer, SendAndDrain(Bytes(1)));
    if (!answer.empty()) break;
  }
  return absl::OkStatus();
}

absl::Status Link::Halt() {
  if (busy_ && (modes_.Of("RM") & kRawInput) != 0) {
    // At the prompt, a CR would be taken for the start of a name.
    if (modes_.Of("PM") != 0) RETURN_IF_ERROR(SendAndDrain({}).status());
    ASSIGN_OR_RETURN(const std::string answer, SendAndDrain(kReturn));
    if (!answer.ends_with(':')) RETURN_IF_ERROR(AlignRawInput());
  } else if (busy_) {
    ASSIGN_OR_RETURN(const bool prompted, ReachPrompt());
    if (!prompted) return Unanswered();
  }
  busy_ = false;
  // In raw mode a refusal may look like success, so only a plain ACK confirms that it is off.
  for (int attempt = 0; modes_.Of("RM") != 0; ++attempt) {
    if (attempt == kCommandAttempts) return Unanswered();
    const bool raw = (modes_.Of("RM") & kRawInput) != 0;
    ASSIGN_OR_RETURN(const std::string reply, SendAndDrain(Command{"RM", {0}}.Encode(raw)));
    if (reply.ends_with("NCK\r:")) continue;
    ASSIGN_OR_RETURN(const std::string answer, SendAndDrain(kReturn));
    if (answer.ends_with("ACK\r:")) modes_.Apply({"RM", {0}});
    if (answer.empty() && raw) RETURN_IF_ERROR(AlignRawInput());
  }
  reader_.Clear();
  return absl::OkStatus();
}

void Link::StopWithoutWaiting() {
  if (busy_) line_.Write(kReturn).IgnoreError();
}

// Binary data may hold a ':', and stopping a stream may give no ACK, so a second CR confirms it.
absl::StatusOr<bool> Link::ReachPrompt() {
  for (int attempt = 0, prompts = 0; attempt < kPromptAttempts; ++attempt) {
    ASSIGN_OR_RETURN(const std::string answer, SendAndDrain(kReturn));
    if (answer == "ACK\r:" || (answer == ":" && ++prompts == 2)) return true;
  }
  return false;
}

// Sends some bytes, and returns the last few that come before the line is quiet.
absl::StatusOr<std::string> Link::SendAndDrain(ByteSpan bytes) {
  if (!bytes.empty()) RETURN_IF_ERROR(line_.Write(bytes));
  const Seconds byte_time = ByteTime(line_.baud()) * (1 + modes_.Of("DM") / 10.0);
  std::string tail;
  size_t count = 0;
  const Duration start = listen_time();
  last_byte_ = start + FromSeconds(ToSeconds(ByteTime(line_.baud()) * bytes.size()));
  while (count < kMaxDrainBytes && listen_time() - start < kDrainTimeout) {
    const Duration enough =
        (tail == "ACK\r:" ? kQuietAfterPrompt : kQuiet) + FromSeconds(ToSeconds(3 * byte_time));
    if (since_last_byte() >= enough) return tail;
    ASSIGN_OR_RETURN(const ByteSpan came, line_.Read(enough - since_last_byte()));
    if (!came.empty()) last_byte_ = std::max(last_byte_, listen_time());
    count += came.size();
    tail += TextOf(came);
    tail.erase(0, tail.size() - std::min<size_t>(tail.size(), 8));
  }
  return absl::UnavailableError(
      "what is on the port does not stop sending. Is it a CMUcam2, and does `baud` match its "
      "jumpers?");
}

absl::StatusOr<std::vector<Packet>> Link::Run(const Command& command,
                                              const ProgressCallback& on_progress) {
  std::vector<Packet> packets;
  RETURN_IF_ERROR(Transact(command, [&]() -> absl::StatusOr<Outcome> {
    packets.clear();
    ASSIGN_OR_RETURN(const Outcome outcome, AwaitAcknowledgement());
    if (outcome != Outcome::kAccepted) return outcome;
    ASSIGN_OR_RETURN(const bool prompted, AwaitPrompt(packets, on_progress));
    busy_ = !prompted;
    // A refused command to turn acknowledgements off still gets an NCK.
    if (prompted && !packets.empty() && Is(packets.front(), Reply::kNck)) return Outcome::kRefused;
    return prompted ? Outcome::kAccepted : Outcome::kUnanswered;
  }));
  return packets;
}

absl::Status Link::Begin(const Command& command) {
  return Transact(command, [this] { return AwaitAcknowledgement(); });
}

absl::Status Link::Transact(const Command& command,
                            const std::function<absl::StatusOr<Outcome>()>& await) {
  const Modes before = modes_;
  bool missed = false;
  for (int attempt = 0; attempt < kCommandAttempts; ++attempt) {
    RETURN_IF_ERROR(Write(command));
    ASSIGN_OR_RETURN(const Outcome outcome, await());
    if (outcome == Outcome::kAccepted) return absl::OkStatus();
    modes_ = before;
    if (outcome == Outcome::kRefused) continue;
    if (std::exchange(missed, true) || modes_.Of("RM") != 0) return Unanswered();
    RETURN_IF_ERROR(Halt());
  }
  return absl::FailedPreconditionError(
      fmt::format("the camera refuses the command {}. Its firmware may not have it.",
                  command.name == "UD" ? "UD" : command.ToString()));
}

absl::Status Link::Write(const Command& command) {
  reader_.Clear();
  RETURN_IF_ERROR(line_.Write(command.Encode((modes_.Of("RM") & kRawInput) != 0)));
  modes_.Apply(command);
  busy_ = true;
  bytes_since_command_ = 0;
  last_byte_ = last_valid_data_ = listen_time();
  return absl::OkStatus();
}

absl::StatusOr<Link::Outcome> Link::AwaitAcknowledgement() {
  if ((modes_.Of("RM") & kNoAcknowledgements) != 0) return Outcome::kAccepted;
  for (const Duration start = listen_time(); listen_time() - start < timeout();) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, Next(timeout()));
    if (Is(packet, Reply::kAck)) return Outcome::kAccepted;
    if (!Is(packet, Reply::kNck)) continue;
    std::vector<Packet> none;
    ASSIGN_OR_RETURN(const bool prompted, AwaitPrompt(none));
    busy_ = !prompted;
    return prompted ? Outcome::kRefused : Outcome::kUnanswered;
  }
  return Outcome::kUnanswered;
}

absl::StatusOr<bool> Link::AwaitPrompt(std::vector<Packet>& packets,
                                       const ProgressCallback& on_progress) {
  last_valid_data_ = listen_time();
  while (since_valid_data() < timeout() && packets.size() < kMaxPacketsInAnAnswer) {
    ASSIGN_OR_RETURN(std::optional<Packet> packet, Next(timeout()));
    if (Is(packet, Reply::kPrompt)) return true;
    if (packet) packets.push_back(*std::move(packet));
    if (on_progress && !on_progress(bytes_since_command_))
      return absl::CancelledError("it was cancelled.");
  }
  return false;
}

absl::StatusOr<std::optional<Packet>> Link::Next(Duration wait) {
  std::optional<Packet> packet = reader_.Next(modes_);
  if (!packet) {
    ASSIGN_OR_RETURN(const ByteSpan bytes, line_.Read(wait));
    if (bytes.empty()) return std::nullopt;
    last_byte_ = listen_time();
    bytes_since_command_ += bytes.size();
    const uint64_t skipped = reader_.skipped_bytes();
    reader_.Add(bytes);
    packet = reader_.Next(modes_);
    // Part of a long packet counts as valid data.
    if (!packet && reader_.mid_packet() && reader_.skipped_bytes() == skipped)
      last_valid_data_ = listen_time();
  }
  const Reply* reply = packet ? std::get_if<Reply>(&*packet) : nullptr;
  if (packet && reply == nullptr) last_valid_data_ = listen_time();
  if (reply != nullptr && reply->kind == Reply::kBanner) modes_.NoteBanner(banner_ = reply->text);
  if (reply != nullptr && reply->kind == Reply::kNumbers && modes_.last_command() == "GW")
    modes_.NoteWindow(reply->numbers);
  return packet;
}

}  // namespace blinktrack::cmucam2
