#include "tests/support/dk2_rig.h"

#include "device-backends/drivers/dk2/camera_protocol.h"

namespace blinktrack::test {

Dk2Rig::Dk2Rig(const scene::HeadScene& head, WireListener& wire)
    : wire_(wire),
      headset_(std::make_shared<dk2::HeadsetEmulator>(head)),
      camera_(head, headset_, {}) {
  const auto record = [&](Channel channel, const Bytes& bytes) {
    wire_.OnRecord({now_, channel, bytes});
  };
  for (int i = 0; i < 41; ++i)
    record(Channel::kFeature, headset_->GetFeature(0x0f).value_or(Bytes()));
  for (int i = 0; i < 40; ++i)
    record(Channel::kFeature, headset_->GetFeature(0x10).value_or(Bytes()));
  headset_->SetFeature(Hex("02 0000 2c 01 e803"), now_);
  headset_->SetFeature(Hex("0c 0000 00 0700 5e01 1a41 0000 7f"), now_);

  camera_.SetStreaming(true, now_);
  Bytes calibration;
  for (uint8_t offset = 0; offset < 128; offset += 32) {
    Bytes request = {0x82, 0xa0, 0x20, offset, 32};
    request.resize(59);
    camera_.SetExtension({4, 5}, request);
    const Bytes reply = camera_.GetExtension({4, 5}).value_or(request);
    calibration.insert(calibration.end(), reply.begin() + 2, reply.begin() + 34);
  }
  record(Channel::kEeprom, calibration);
  for (const auto& [address, value] : dk2::SyncSequence({})) {
    camera_.SetExtension({4, 2}, Bytes{0x04, 0x98, address, static_cast<uint8_t>(value >> 8),
                                       static_cast<uint8_t>(value), 0});
  }
}

void Dk2Rig::RunUntil(double seconds) {
  for (; now_ < kStart + FromSeconds(seconds); now_ += 500us) {
    const double elapsed_s = ToSeconds(now_ - kStart);
    if (now_.time_since_epoch() % 1s == 0s) headset_->SetFeature(Hex("11 0000 0b 1027"), now_);
    const bool frame_goes_first = frames_first && camera_.NextFrame(now_) <= now_;
    if (std::optional<Bytes> report = frame_goes_first ? std::nullopt : headset_->TakeReport(now_);
        report && on_report(elapsed_s, *report)) {
      wire_.OnRecord({now_, Channel::kInput, *report});
    }
    const std::optional<UvcFrame> frame = camera_.TakeFrame(now_);
    if (!frame) continue;
    Bytes picture(frame->bytes.begin(), frame->bytes.end());
    if (!on_picture(elapsed_s, picture)) continue;
    wire_.OnRecord({.time = now_,
                    .channel = Channel::kFrame,
                    .image = {picture.data(), 752, 480, 752},
                    .stamp = frame->stamp});
  }
}

}  // namespace blinktrack::test
