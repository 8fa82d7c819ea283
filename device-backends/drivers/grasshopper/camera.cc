#include "device-backends/drivers/grasshopper/camera.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "device-backends/base/text.h"

namespace blinktrack::grasshopper {
namespace {

constexpr std::chrono::seconds kPowerUpTimeout{2};

bool HasBit(uint32_t word, uint32_t from_the_top) { return (word & kTopBit >> from_the_top) != 0; }

}  // namespace

Camera::Camera(std::string id, std::unique_ptr<FirewireCamera> link,
               std::shared_ptr<BusAllocator> allocator, std::stop_token stop)
    : id_(std::move(id)),
      link_(std::move(link)),
      allocator_(std::move(allocator)),
      stop_(std::move(stop)) {}

Camera::~Camera() {
  if (StopTransmission().ok() && buffer_.Release().ok())
    link_->Write(kTrigger, kTopBit).IgnoreError();
  allocator_->Unreserve(id_);
}

absl::Status Camera::Prepare() {
  RETURN_IF_ERROR(link_->Write(kPower, kTopBit));
  for (const Time limit = Now() + kPowerUpTimeout;;) {
    ASSIGN_OR_RETURN(const uint32_t power, link_->Read(kPower));
    if ((power & kTopBit) != 0) break;
    if (Now() > limit)
      return absl::UnavailableError("the camera does not power up. Check the bus's power.");
    RETURN_IF_ERROR(Pause());
  }
  RETURN_IF_ERROR(StopTransmission());
  RETURN_IF_ERROR(buffer_.Read().status());
  RETURN_IF_ERROR(buffer_.Release());
  RETURN_IF_ERROR(link_->Write(kFrameInfo, kTopBit | kStampAndCounter));
  ASSIGN_OR_RETURN(const uint32_t embedded, link_->Read(kFrameInfo));
  if ((embedded & kStampAndCounter) == kStampAndCounter) return absl::OkStatus();
  return absl::FailedPreconditionError(
      "the camera cannot put a time stamp and a counter in its frames. Update its firmware.");
}

absl::Status Camera::CheckOffered(const Stream& stream) {
  ASSIGN_OR_RETURN(const uint32_t formats, link_->Read(kFormats));
  std::vector<std::string> offered;
  for (const VideoMode& mode : kVideoModes) {
    ASSIGN_OR_RETURN(const uint32_t modes,
                     HasBit(formats, mode.format) ? link_->Read(kModes + 4 * mode.format) : 0U);
    ASSIGN_OR_RETURN(
        const uint32_t rates,
        HasBit(modes, mode.mode) ? link_->Read(kRates + 32 * mode.format + 4 * mode.mode) : 0U);
    if (mode.width == stream.mode.width && HasBit(rates, stream.rate_code)) return absl::OkStatus();
    if (rates >> 24 == 0) continue;
    offered.push_back(fmt::format("{} from {} to {} Hz", mode.name(),
                                  RateOf(std::countl_zero(rates)),
                                  RateOf(7 - std::countr_zero(rates >> 24))));
  }
  return absl::FailedPreconditionError(
      fmt::format("the camera has no {}. It has {}.", stream.ToString(),
                  offered.empty() ? "no grey mode" : Listed(offered)));
}

absl::Status Camera::SetStream(const Stream& stream) {
  RETURN_IF_ERROR(CheckOffered(stream));
  RETURN_IF_ERROR(link_->SetSpeed(stream.speed_mbps));
  RETURN_IF_ERROR(link_->Write(kFormat, stream.mode.format << 29));
  RETURN_IF_ERROR(link_->Write(kMode, stream.mode.mode << 29));
  RETURN_IF_ERROR(link_->Write(kRate, stream.rate_code << 29));
  stream_ = stream;
  return absl::OkStatus();
}

absl::StatusOr<Values> Camera::SetExposure(Values settings) {
  ASSIGN_OR_RETURN(const double shutter_s,
                   SetFeature(kShutter, settings.at("shutter").number() / 1000));
  ASSIGN_OR_RETURN(const double gain_db, SetFeature(kGain, settings.at("gain").number()));
  const absl::StatusOr<Values> applied =
      Settings().Changed(settings, {{"frame_rate", stream_.rate_hz()},
                                    {"shutter", std::max(0.01, std::round(shutter_s * 1e6) / 1e3)},
                                    {"gain", std::round(gain_db * 1e3) / 1e3}});
  return applied.ok()
             ? applied
             : absl::UnavailableError("the camera gives an impossible shutter or gain. Replug it.");
}

absl::StatusOr<double> Camera::SetFeature(Register feature, double value) {
  RETURN_IF_ERROR(link_->Write(feature, kTopBit | kAbsoluteControl | kOn));
  ASSIGN_OR_RETURN(const uint32_t words, link_->Read(feature - kAbsoluteInquiryOffset));
  const uint32_t address = 4 * words - kCommandBase;
  ASSIGN_OR_RETURN(const uint32_t minimum, link_->Read(address));
  ASSIGN_OR_RETURN(const uint32_t maximum, link_->Read(address + 4));
  const float wanted = std::max(std::bit_cast<float>(minimum),
                                std::min(static_cast<float>(value), std::bit_cast<float>(maximum)));
  RETURN_IF_ERROR(link_->Write(address + 8, std::bit_cast<uint32_t>(wanted)));
  ASSIGN_OR_RETURN(const uint32_t taken, link_->Read(address + 8));
  return std::bit_cast<float>(taken);
}

// The trigger register's other fields can be written only while it is on, hence the two writes.
absl::Status Camera::SetTrigger(uint32_t word) {
  if ((word & kOn) == 0) return link_->Write(kTrigger, word);
  ASSIGN_OR_RETURN(const uint32_t offered, link_->Read(kTriggerInquiry));
  if ((word >> kSourceShift & 7) == kSoftwareSource && (offered & kHasSoftwareTrigger) == 0) {
    return absl::FailedPreconditionError("the camera has no software trigger.");
  }
  if (!HasBit(offered, 16 + (word >> kTriggerModeShift & 15)))
    return absl::FailedPreconditionError(
        "the camera has no such trigger mode. Set trigger_overlap to false.");
  if (const uint32_t source = word >> kSourceShift & 7; source != kSoftwareSource)
    RETURN_IF_ERROR(MakeInput(source));
  RETURN_IF_ERROR(link_->Write(kTrigger, word));
  return link_->Write(kTrigger, word);
}

// The register is documented only for a later model, so a camera may lack it.
absl::Status Camera::MakeInput(uint32_t pin) {
  const uint32_t outputs = link_->Read(kPinDirections).value_or(0);
  return HasBit(outputs, pin) ? link_->Write(kPinDirections, outputs & ~(kTopBit >> pin))
                              : absl::OkStatus();
}

absl::StatusOr<bool> Camera::TryStartTransmission(bool in_turn) {
  if (!allocator_->TryUse(id_, stream_, in_turn)) return false;
  RETURN_IF_ERROR(link_->StartCapture());
  RETURN_IF_ERROR(link_->Write(kTransmission, kTopBit));
  return transmitting_ = true;
}

absl::Status Camera::StopTransmission() {
  absl::Status stopped = link_->Write(kTransmission, 0);
  link_->StopCapture();
  allocator_->StopUsing(id_);
  transmitting_ = false;
  return stopped;
}

absl::Status Camera::Flush() {
  link_->StopCapture();
  return link_->StartCapture();
}

absl::StatusOr<bool> Camera::Fire() {
  ASSIGN_OR_RETURN(const uint32_t state, link_->Read(kSoftwareTrigger));
  if ((state & kTopBit) != 0) return false;
  RETURN_IF_ERROR(link_->Write(kSoftwareTrigger, kTopBit));
  return true;
}

absl::Status Camera::Pause() const {
  if (stopping()) return absl::CancelledError("the server is stopping.");
  SleepUntil(Now() + std::chrono::milliseconds(2));
  return absl::OkStatus();
}

}  // namespace blinktrack::grasshopper
