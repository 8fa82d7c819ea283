#include "device-backends/drivers/genicam/driver.h"

#include <fstream>
#include <utility>

#include "device-backends/drivers/genicam/decoder.h"
#include "device-backends/drivers/genicam/pixel_unpacker.h"
#include "device-backends/drivers/genicam/settings.h"

namespace blinktrack::genicam {
namespace {

// A camera is silent after this long and two of its frame periods.
constexpr std::chrono::seconds kSilenceTimeout{1};
constexpr int kEthernetMtu = 1500;
// Several cameras share the kernel's USB memory, so a frame should be under this share of it.
constexpr double kMaxShareOfUsbMemory = 0.1;

size_t UsbfsMemoryMb() {
  size_t megabytes = 0;
  std::ifstream("/sys/module/usbcore/parameters/usbfs_memory_mb") >> megabytes;
  return megabytes;
}

class GenicamDriver : public Driver {
 public:
  GenicamDriver(Opener open, WireListener& wire) : open_(std::move(open)), wire_(wire) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(camera_, open_());
    details_ = {{"model", camera_->ReadText("DeviceVendorName") + " " +
                              camera_->ReadText("DeviceModelName")}};
    RETURN_IF_ERROR(Restart(settings));
    return ReadBack(settings);
  }

  absl::Status Poll(Time deadline) override {
    ASSIGN_OR_RETURN(const std::optional<GenicamFrame> frame,
                     camera_->NewestFrame(deadline - Now()));
    if (!frame) return CheckPresence();
    const Time now = Now();
    const FrameInfo info = {
        frame->id, frame->timestamp_ns,
        frame->lost_packets - std::exchange(lost_packets_, frame->lost_packets),
        frame->resent_packets - std::exchange(resent_packets_, frame->resent_packets)};
    wire_.OnRecord({now, Channel::kData, info.Write()});
    const Image image = unpacker_.Unpack(*frame, settings_.at("pixel_format").text());
    if (image.pixels != nullptr) last_frame_ = now;
    wire_.OnRecord({.time = now,
                    .channel = Channel::kFrame,
                    .image = image,
                    .stamp = std::chrono::floor<std::chrono::microseconds>(now - frame->age),
                    .skipped = frame->skipped});
    return absl::OkStatus();
  }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    const auto write = [&, restarts = !HaveSameStream(settings, settings_)](const Values& values) {
      if (restarts) return Restart(values);
      return HaveSameExposure(settings, settings_) ? absl::OkStatus()
                                                   : WriteLiveSettings(values, *camera_);
    };
    absl::Status written = write(settings);
    if (written.ok()) return ReadBack(settings);
    if (IsRefusal(written) && write(settings_).ok()) return written;
    return absl::UnavailableError(written.message());
  }

  std::optional<SettingsTable> own_settings() const override { return table_; }

  void Stop() override { camera_.reset(); }

  Condition condition() const override {
    const double period_s = IsTriggered(settings_) ? 0 : 1 / settings_.at("frame_rate").number();
    if (Now() - last_frame_ < kSilenceTimeout + FromSeconds(2 * period_s)) return {};
    return {.silent = true,
            .reason = IsTriggered(settings_)
                          ? fmt::format("no whole frames come. Check the wire to {}, and the laser "
                                        "controller's trigger_rate.",
                                        settings_.at("trigger").text())
                          : "no whole frames come. Lower the rate or the size, and let the "
                            "camera's UDP packets through any firewall."};
  }

  Details details() const override { return details_; }

 private:
  absl::Status Restart(const Values& settings) {
    camera_->Stop();
    RETURN_IF_ERROR(WriteStreamSettings(settings, *camera_));
    RETURN_IF_ERROR(WriteLiveSettings(settings, *camera_));
    ASSIGN_OR_RETURN(const GenicamLink link, camera_->Start());
    wire_.OnRecord({Now(), Channel::kSent, BytesOf("AcquisitionStart")});
    lost_packets_ = resent_packets_ = 0;
    last_frame_ = Now();
    if (link.packet_bytes > 0) details_["packet_size"] = std::to_string(link.packet_bytes);
    details_["advice"] = AdviceOn(link, UsbfsMemoryMb());
    std::erase_if(details_, [](const auto& detail) { return detail.second.empty(); });
    return absl::OkStatus();
  }

  // A triggered camera may rightly send nothing, and Aravis does not notice every unplugging.
  absl::Status CheckPresence() {
    if (Now() - std::max(last_frame_, checked_at_) < kSilenceTimeout) return absl::OkStatus();
    checked_at_ = Now();
    if (!camera_->ReadText("PixelFormat").empty()) return absl::OkStatus();
    return absl::UnavailableError(
        "the camera has stopped answering. Check its cable and its power.");
  }

  absl::StatusOr<Values> ReadBack(const Values& settings) {
    Values read = ReadSettings(settings, *camera_);
    if (read.at("pixel_format") == "")
      return absl::UnavailableError("the camera has stopped answering.");
    settings_ = std::move(read);
    table_ = SettingsOf(*camera_, settings_);
    return settings_;
  }

  const Opener open_;
  WireListener& wire_;
  std::unique_ptr<GenicamCamera> camera_;
  std::optional<SettingsTable> table_;
  Values settings_ = Settings().Defaults();
  Details details_;
  PixelUnpacker unpacker_;
  Time last_frame_;
  Time checked_at_;
  // The stream's totals at the last frame.
  uint64_t lost_packets_ = 0;
  uint64_t resent_packets_ = 0;
};

}  // namespace

std::string AdviceOn(const GenicamLink& link, size_t usbfs_memory_mb) {
  if (link.packet_bytes > 0 && link.packet_bytes <= kEthernetMtu)
    return fmt::format(
        "its packets have only {} bytes. To lose fewer, give its network interface and any switch "
        "an MTU of 9000.",
        link.packet_bytes);
  if (usbfs_memory_mb > 0 && static_cast<double>(link.usb_frame_bytes) >
                                 kMaxShareOfUsbMemory * static_cast<double>(usbfs_memory_mb << 20))
    return fmt::format(
        "a frame has {} MB, and the kernel allows {} MB for all USB transfers. If frames are lost, "
        "add usbcore.usbfs_memory_mb=1000 to the kernel's command line.",
        (link.usb_frame_bytes >> 20) + 1, usbfs_memory_mb);
  return "";
}

std::unique_ptr<Driver> MakeDriver(Opener open, WireListener& wire) {
  return std::make_unique<GenicamDriver>(std::move(open), wire);
}

}  // namespace blinktrack::genicam
