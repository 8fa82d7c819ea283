#include "device-backends/drivers/dk2/camera.h"

#include <algorithm>
#include <array>
#include <utility>

#include "device-backends/base/text.h"

namespace blinktrack::dk2 {
namespace {

// The bridge chip may need a moment for its I2C transfer before it has the reply.
constexpr int kReplyAttempts = 10;
constexpr Duration kReplyInterval = std::chrono::milliseconds(2);

}  // namespace

Camera::Camera(std::unique_ptr<UvcConnection> video, WireListener& wire)
    : video_(std::move(video)), wire_(wire) {}

Camera::~Camera() {
  RegisterWrites writes;
  for (const auto& [address, value] : originals_) writes.push_back({address, value});
  // A camera that was found in triggered mode was left so by a program that crashed.
  if (originals_.contains(kChipControl) && originals_.at(kChipControl) == kTriggered) {
    std::ranges::copy(FreeRunningSequence(), std::back_inserter(writes));
  }
  Write(writes).IgnoreError();
}

absl::Status Camera::Start(const Exposure& exposure) {
  RETURN_IF_ERROR(ChooseFormat());
  // Other drivers make these two exchanges first. Their purpose is unknown, so they may fail.
  Exchange(kStartUpControl, {0x80, 0x14, 0x00}, {}).IgnoreError();
  Exchange(kStartUpControl, {0xa0, 0xf0, 0x00}, {}).IgnoreError();
  if (const absl::Status read = ReadCalibration(); !read.ok()) {
    warning_ = fmt::format("{} A typical lens is used, so positions may be off.", MessageOf(read));
  }
  RETURN_IF_ERROR(video_->Start());  // The sensor answers only while it streams.

  ASSIGN_OR_RETURN(const uint16_t chip, ReadRegister(kChipVersion));
  if (chip != kMt9v034) {
    return absl::FailedPreconditionError(
        fmt::format("its sensor is 0x{:04x}, not an MT9V034. Is this the DK2's camera?", chip));
  }
  const RegisterWrites writes = SyncSequence(exposure);
  std::map<SensorRegister, uint16_t> originals;
  for (const RegisterWrite& write : writes) {
    ASSIGN_OR_RETURN(originals[write.address], ReadRegister(write.address));
  }
  originals_ = std::move(originals);
  return Write(writes);
}

absl::Status Camera::SetExposure(const Exposure& exposure) {
  return Write(ExposureSequence(exposure));
}

absl::StatusOr<bool> Camera::Poll(Time deadline) {
  ASSIGN_OR_RETURN(const std::optional<UvcFrame> frame, video_->NextFrame(deadline));
  if (!frame) return false;
  // The decoder counts a frame that has no picture as damaged.
  const bool whole = std::ssize(frame->bytes) >= (kHeight - 1) * stride_ + kWidth;
  wire_.OnRecord({.time = frame->arrival,
                  .channel = Channel::kFrame,
                  .image = whole ? Image{frame->bytes.data(), kWidth, kHeight, stride_} : Image(),
                  .stamp = frame->stamp});
  return true;
}

// The camera advertises its grey frames as YUYV of half the width. Newer kernels correct that to
// GREY, and the bytes are the same either way.
absl::Status Camera::ChooseFormat() {
  UvcFormat got;
  for (const UvcFormat& wanted :
       {UvcFormat{"GREY", kWidth, kHeight}, {"YUYV", kWidth / 2, kHeight}}) {
    ASSIGN_OR_RETURN(got, video_->SetFormat(wanted));
    if (got.pixels != wanted.pixels || got.width != wanted.width || got.height != kHeight) continue;
    stride_ = std::max(got.stride, kWidth);
    return absl::OkStatus();
  }
  return absl::FailedPreconditionError(
      fmt::format("it offers {} at {} x {}, not GREY at 752 x 480. Is this the DK2's camera?",
                  Quoted(got.pixels), got.width, got.height));
}

absl::Status Camera::ReadCalibration() {
  Bytes block;
  while (block.size() < kCalibrationBytes) {
    const size_t address = kCalibrationAddress + block.size();
    Bytes request = {kReadEeprom, kEepromAddress, static_cast<uint8_t>(address >> 8),
                     static_cast<uint8_t>(address), kEepromChunkBytes};
    request.resize(kEepromExchangeBytes);
    const std::array<uint8_t, 2> header = {kReadEeprom, kEepromChunkBytes};
    absl::StatusOr<Bytes> reply = Exchange(kEepromControl, request, header);
    if (!reply.ok()) reply = Exchange(kEepromControl, request, header);
    if (!reply.ok()) return absl::UnavailableError("the camera's EEPROM cannot be read.");
    std::copy_n(reply->begin() + header.size(), kEepromChunkBytes, std::back_inserter(block));
  }
  wire_.OnRecord({Now(), Channel::kEeprom, block});
  if (ReadLens(block)) return absl::OkStatus();
  return absl::UnavailableError("the camera's EEPROM holds no plausible lens calibration.");
}

// Sends a request to the extension unit, and polls for a reply that starts with `expected`.
absl::StatusOr<Bytes> Camera::Exchange(ExtensionControl control, const Bytes& request,
                                       ByteSpan expected) {
  RETURN_IF_ERROR(video_->SetExtension(control, request));
  for (int attempt = 0; attempt < kReplyAttempts; ++attempt) {
    ASSIGN_OR_RETURN(Bytes reply, video_->GetExtension(control, request.size()));
    if (reply.size() == request.size() &&
        std::ranges::equal(ByteSpan(reply).first(expected.size()), expected)) {
      return reply;
    }
    SleepUntil(Now() + kReplyInterval);
  }
  return absl::DeadlineExceededError("its extension unit does not answer. Replug it.");
}

absl::StatusOr<uint16_t> Camera::ReadRegister(SensorRegister address) {
  const Bytes request = {kReadSensor, kSensorAddress, address, 0, 0, 0};
  ASSIGN_OR_RETURN(const Bytes reply,
                   Exchange(kSensorControl, request, ByteSpan(request).first(1)));
  return reply[1] << 8 | reply[2];
}

absl::Status Camera::Write(const RegisterWrites& writes) {
  for (const auto& [address, value] : writes) {
    const Bytes request = {kWriteSensor,
                           kSensorAddress,
                           address,
                           static_cast<uint8_t>(value >> 8),
                           static_cast<uint8_t>(value),
                           0};
    const absl::Status echoed =
        Exchange(kSensorControl, request, ByteSpan(request).first(5)).status();
    if (!absl::IsDeadlineExceeded(echoed)) {
      RETURN_IF_ERROR(echoed);
      continue;
    }
    warning_ = fmt::format(
        "the camera did not echo the value written to its register 0x{:02x}. Replug it if the LEDs "
        "are not found.",
        static_cast<int>(address));
  }
  return absl::OkStatus();
}

}  // namespace blinktrack::dk2
