#include "device-backends/drivers/grasshopper/settings.h"

#include <algorithm>

#include "device-backends/core/camera_settings.h"
#include "device-backends/transport/firewire.h"

namespace blinktrack::grasshopper {
namespace {

absl::Status CheckStream(const Values& settings) {
  const Stream stream = Stream::Of(settings);
  if (stream.speed_mbps != 400 && stream.speed_mbps != 800)
    return Invalid("speed must be 400 or 800, not {}.", stream.speed_mbps);
  const int max_bytes = stream.speed_mbps * 4096 / 400;
  if (const int bytes = stream.mode.PacketBytes(stream.rate_hz()); bytes > max_bytes) {
    return Invalid("{} needs packets of {} bytes, and {} Mbit/s allows {}. Lower frame_rate.",
                   stream.ToString(), bytes, stream.speed_mbps, max_bytes);
  }
  return CheckBlobSettings(settings);
}

}  // namespace

SettingsTable Settings() {
  std::vector<std::string> modes(kVideoModes.size());
  std::ranges::transform(kVideoModes, modes.begin(), &VideoMode::name);
  std::vector<Setting> rows = {
      Flag("live", true,
           "Whether it streams. Otherwise it takes no bandwidth, and serves only bursts."),
      Choice("video_mode", modes, "The size of its grey pictures."),
      Number("frame_rate", {1.875, 240}, 15, "Hz",
             "Rounded down to 1.875 times a power of 2. With a trigger, it is the most."),
      Integer("speed", {400, 800}, 800, "Mbit/s", "800 needs 1394b all the way to the host."),
      AsExposure(Number("shutter", {0.01, 10'000}, 5, "ms",
                        "The exposure time, as far as the frame rate allows.")),
      Number("gain", {-10, 48}, 0, "dB", "As far as the camera has it."),
      Choice("trigger", {"off", "external", "software"}, "What starts an exposure."),
      Number("trigger_rate", {0, 240}, 10, "Hz",
             "How often the server fires the software trigger. At 0, only the action does."),
      Integer("trigger_pin", {0, 3}, 0, "", "The external trigger's input."),
      Choice("trigger_polarity", {"low", "high"}, "The external trigger's active level."),
      Flag("trigger_overlap", false, "Mode 14: an exposure may overlap the last one's readout."),
      Integer("resends", {0, 20}, 8, "",
              "How often a triggered frame that is late or wrong is asked for again."),
      Flag("verify", false,
           "Fetch each triggered frame until two copies agree. It halves the throughput."),
  };
  std::ranges::move(ImageCameraSettings(), std::back_inserter(rows));
  return {std::move(rows), CheckStream};
}

std::vector<Action> Actions() {
  return {
      {"burst",
       "Holds triggered frames in each camera, and reads them out one camera at a time.",
       {{Integer("frames", {1, 255}, 5, "", "How many from each camera."),
         Choice("trigger", {"software", "external"}, "What starts each exposure."),
         Number("interval", {0, 10}, 0, "s", "The least time between software triggers.")}}},
      {"trigger", "Fires the software trigger once."},
      {"hold", "Keeps frames in the camera instead of sending them."},
      {"count", "Asks how many frames the camera holds, and can hold."},
      {"send",
       "Sends the oldest frame that is held.",
       {{Integer("skip", {0, 254}, 0, "frames", "How many to discard first.")}}},
      {"resend", "Sends the last frame again."},
      {"release", "Stops holding frames."},
  };
}

Stream Stream::Of(const Values& settings) {
  Stream stream = {
      *std::ranges::find(kVideoModes, settings.at("video_mode").text(), &VideoMode::name),
      kRateCodes - 1, settings.at("speed").integer()};
  while (stream.rate_code > 0 && stream.rate_hz() > settings.at("frame_rate").number())
    --stream.rate_code;
  return stream;
}

int Stream::units() const { return BandwidthUnits(mode.PacketBytes(rate_hz()), speed_mbps); }

std::string Stream::ToString() const { return fmt::format("{} at {} Hz", mode.name(), rate_hz()); }

Duration HalfShutterOf(const Values& settings) {
  return FromSeconds(settings.at("shutter").number() / 2000);
}

uint32_t TriggerWord(const std::string& source, const Values& settings) {
  if (source == "off") return kTopBit;
  const uint32_t mode = settings.at("trigger_overlap").flag() ? kOverlappedMode : 0;
  const uint32_t word = kTopBit | kOn | mode << kTriggerModeShift;
  if (source == "software") return word | kSoftwareSource << kSourceShift;
  return word | settings.at("trigger_pin").integer() << kSourceShift |
         (settings.at("trigger_polarity").text() == "high" ? kActiveHigh : 0);
}

}  // namespace blinktrack::grasshopper
