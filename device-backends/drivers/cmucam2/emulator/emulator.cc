#include "device-backends/drivers/cmucam2/emulator/emulator.h"

#include <algorithm>

namespace blinktrack::cmucam2 {
namespace {

// The first packet's first byte comes at once, and the rest after this.
constexpr std::chrono::milliseconds kFirstPacketPause{63};
// How much output the host's buffers hold for a stalled reader.
constexpr std::chrono::seconds kMaxBacklogTime{10};
constexpr size_t kMaxInputBytes = 300;

}  // namespace

void Emulator::Receive(ByteSpan bytes, Time now) {
  RunUntil(now);
  for (const uint8_t byte : bytes) OnByte(byte, now);
}

Bytes Emulator::Send(Time now) {
  RunUntil(now);
  return transmitter_.Take(now);
}

void Emulator::CyclePower(Time now) {
  processor_ = {scenery_, unit_.mark_after_row};
  stream_.reset();
  input_.clear();
  asleep_ = false;
  transmitter_.CutShort(now);
  Transmit(BytesOf(std::string(kEmulatedBanner) + ":"), now);
}

void Emulator::OnByte(uint8_t byte, Time now) {
  if (std::exchange(asleep_, false)) return Transmit(BytesOf(":"), now);
  if (stream_) {
    if (byte != '\r') return;
    stream_.reset();
    transmitter_.CutShort(now);
    if (unit_.acknowledges_stop) Acknowledge("ACK\r", now);
    return Transmit(BytesOf(":"), now);
  }
  if (input_.size() < kMaxInputBytes || byte == '\r') input_.push_back(byte);
  const bool raw = (processor_.modes().Of("RM") & kRawInput) != 0;
  if (raw ? input_.size() < 3 || input_.size() < 3U + input_[2] : byte != '\r') return;
  if (input_.size() == 1) {
    Acknowledge("ACK\r", now);
    Transmit(BytesOf(":"), now);
  } else {
    Execute(Command::Decode(input_, raw), now);
  }
  input_.clear();
}

void Emulator::Execute(const std::optional<Command>& command, Time now) {
  if (!command || !processor_.Accepts(*command) ||
      (unit_.refuses_every > 0 && ++commands_ % unit_.refuses_every == 0)) {
    Acknowledge("NCK\r", now);
    return Transmit(BytesOf(":"), now);
  }
  const Bytes answer = processor_.Execute(*command, now);
  Acknowledge("ACK\r", now);
  Transmit(answer, now);
  if (command->name == "RS") ++resets_;
  asleep_ = command->name == "SL" || command->name == "SD";
  if (IsImageCommand(command->name)) {
    stream_ = command;
    next_frame_ = now;
    frames_ = 0;
    had_no_target_ = false;
  } else if (!asleep_) {
    Transmit(BytesOf(":"), now);
  }
}

void Emulator::RunUntil(Time now) {
  next_frame_ = std::max(next_frame_, now - kMaxBacklogTime);
  while (stream_ && next_frame_ <= now) {
    const Time time = next_frame_;
    SendFrame(Command(*stream_), time);
    const Duration period = FromSeconds(processor_.modes().frame_period().count());
    next_frame_ = std::max(time + period, transmitter_.idle_at() - period);
  }
}

void Emulator::SendFrame(const Command& command, Time time) {
  const Modes& modes = processor_.modes();
  const int poll_mode = modes.Of("PM");
  const int frame = frames_++;
  if (poll_mode == 0 && frame % (modes.Of("PS") + 1) != 0) return;
  auto [bytes, packet, no_target] = processor_.Process(command, time);
  const bool repeats = std::exchange(had_no_target_, no_target) && no_target;
  if ((no_target && poll_mode == 2) || (repeats && modes.Of("PF") != 0)) return;

  // A frame takes its period to be read out and processed.
  const Time done =
      time + (frame == 0 ? kFirstPacketPause : FromSeconds(modes.frame_period().count()));
  bytes.insert(bytes.end(), packet.begin(), packet.end());
  const size_t early = frame == 0 ? std::min<size_t>(1, bytes.size()) : 0;
  Transmit(ByteSpan(bytes).first(early), time);
  if (command.name == "SF" ? modes.Of("FS") == 0 : poll_mode != 0) {
    bytes.push_back(':');
    stream_.reset();
  }
  Transmit(ByteSpan(bytes).subspan(early), done);
}

void Emulator::Acknowledge(std::string_view word, Time time) {
  if ((processor_.modes().Of("RM") & kNoAcknowledgements) == 0) Transmit(BytesOf(word), time);
}

void Emulator::Transmit(ByteSpan bytes, Time time) {
  transmitter_.Queue(bytes, time, ByteTime(unit_.baud) * (1 + processor_.modes().Of("DM") / 10.0));
}

}  // namespace blinktrack::cmucam2
