#include "device-backends/drivers/cmucam2/board.h"

#include "device-backends/drivers/cmucam2/commands.h"

namespace blinktrack::cmucam2 {
namespace {

// In a stream, a prompt may be a stray byte. This much silence after it means a real stop.
constexpr std::chrono::milliseconds kStrayPromptTimeout{300};
// In modes that may send nothing, the camera is checked after this much extra silence.
constexpr std::chrono::seconds kSilenceTimeout{5};

}  // namespace

absl::Status Board::Reset() {
  size_known_ = has_reference_ = false;
  return link_.Reset();
}

absl::Status Board::Ensure(const Command& command) {
  if (link_.modes().IsInForce(command)) return absl::OkStatus();
  if (command.name == "HR" || command.name == "DS" || command.name == "CT") size_known_ = false;
  return link_.Run(command).status();
}

absl::Status Board::Configure(const Values& settings) {
  stream_.reset();
  RETURN_IF_ERROR(link_.Halt());
  // Only a reset undoes CT, which forces the sensor type.
  if (settings.at("sensor_type").text() == "auto" && !link_.modes().ArgumentsOf("CT").empty())
    RETURN_IF_ERROR(Reset());
  for (const Command& command : ModeCommands(settings)) RETURN_IF_ERROR(Ensure(command));
  if (!size_known_) RETURN_IF_ERROR(link_.Run({"GW"}).status());
  size_known_ = true;
  ASSIGN_OR_RETURN(const Command window, WindowCommand(settings, link_.modes()));
  return Ensure(window);
}

absl::Status Board::EnsureReference() {
  if (!has_reference_) RETURN_IF_ERROR(link_.Run({"LF"}).status());
  has_reference_ = true;
  return absl::OkStatus();
}

absl::Status Board::Resume(const Values& settings) {
  RETURN_IF_ERROR(Configure(settings));
  settings_ = settings;
  const std::optional<Command> stream = StreamCommand(settings);
  if (!stream) return absl::OkStatus();
  if (stream->name == "FD") RETURN_IF_ERROR(EnsureReference());
  // Raw mode is on only for the stream, since no source says how a query is answered in it.
  if (stream->name != "SL") RETURN_IF_ERROR(Ensure(RawModeCommand(settings)));
  RETURN_IF_ERROR(link_.Begin(*stream));
  stream_ = stream;
  at_prompt_ = false;
  return absl::OkStatus();
}

absl::Status Board::Tick(Time deadline) {
  ASSIGN_OR_RETURN(const std::optional<Packet> packet, link_.Next(deadline - Now()));
  const Reply* reply = packet ? std::get_if<Reply>(&*packet) : nullptr;
  if (packet) at_prompt_ = reply != nullptr && reply->kind == Reply::kPrompt;
  if (packet && reply == nullptr) recoveries_ = 0;
  if (reply != nullptr && reply->kind == Reply::kBanner) {  // The camera lost power.
    RETURN_IF_ERROR(Reset());
    return Resume(settings_);
  }
  if (stream_ && stream_->name == "SL") return absl::OkStatus();
  if (stream_ && at_prompt_ &&
      (link_.modes().Of("PM") != 0 || link_.since_last_byte() > kStrayPromptTimeout)) {
    at_prompt_ = false;
    // In poll mode a prompt follows every packet, so ask for the next one.
    return link_.modes().Of("PM") != 0 ? link_.Write(*stream_) : Recover();
  }
  const Duration allowed =
      link_.timeout() + (MayBeSilent() || recoveries_ > 1 ? kSilenceTimeout : Duration());
  return link_.since_valid_data() > allowed ? Recover() : absl::OkStatus();
}

// Restarts the stream. The second attempt in a row, and no later one, resets the camera first.
absl::Status Board::Recover() {
  if (!stream_) return link_.Run({"GV"}).status();
  if (!MayBeSilent() && ++recoveries_ == 2) RETURN_IF_ERROR(Reset());
  return Resume(settings_);
}

bool Board::MayBeSilent() const {
  const Modes& modes = link_.modes();
  if (!stream_) return true;
  return (stream_->name == "TC" || stream_->name == "FD") &&
         (modes.Of("PF") == 1 || modes.Of("PM") == 2 || modes.Of("OM", kNoTarget) == 0);
}

Condition Board::condition() const {
  if (recoveries_ < 2 || MayBeSilent()) return {};
  return {.silent = true,
          .reason =
              "the camera answers, but sends no packets, even after a reset. Check that its sensor "
              "is seated."};
}

}  // namespace blinktrack::cmucam2
