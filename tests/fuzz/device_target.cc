#include "tests/fuzz/device_target.h"

#include <cmath>

#include "device-backends/device_types.h"
#include "server/app/emulator_setup.h"
#include "server/room/room.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

constexpr size_t kSeedBytes = 4000;

Config RoomWith(const DeviceType& type) {
  std::string toml =
      fmt::format("[[device]]\nid = 'it'\ntype = '{}'\nemulated = true\n", type.name);
  if (type.Has(Capability::kColour)) toml += "settings = { subtract_background = true }\n";
  if (type.IsCamera())
    toml += type.Has(Capability::kRuns) ? "[[wall]]\nid = 'wall'"
                                        : "[[wall]]\nid = 'wall'\nschedule = 'steady'";
  if (type.Has(Capability::kSyncCount))
    toml += "[[device]]\nid = 'cam'\ntype = 'c120'\n[[wall]]\nid = 'wall'\nsync = 'it'";
  std::vector<DeviceType> types(DeviceTypes().begin(), DeviceTypes().end());
  types.push_back(type);
  const ConfigText text = {"room.toml", toml};
  return ParseConfig(std::span(&text, 1), types).value();
}

// No input may give a sample that breaks the API's promises.
struct Referee : Room::Listener {
  void Publish(const Sample& sample) override {
    const Header& header = HeaderOf(sample);
    double sum = 0;
    if (const auto* pose = std::get_if<Pose>(&sample))
      sum = pose->orientation[0] + pose->position[0] + pose->yaw_degrees;
    if (const auto* frame = std::get_if<PointerFrame>(&sample)) {
      for (const Pointer& pointer : frame->pointers)
        sum += pointer.x + pointer.y + pointer.velocity_x;
    }
    if (!std::isfinite(sum) || header.capture_time > header.receive_time) std::abort();
  }
};

// A picture is the bytes over and over, in rows as long as the first byte says. A DK2 takes only
// its own size, of which the bytes are a stripe.
Image PictureOf(const DeviceType& type, ByteSpan bytes, Bytes& pixels) {
  const bool headset = type.Has(Capability::kTrackedHeadset);
  const int width = headset ? 752 : 1 + bytes[0];
  const int height = headset ? 480 : 1 + static_cast<int>(bytes.size()) / width;
  pixels.assign(static_cast<size_t>(width) * height, 0);
  std::ranges::copy(bytes, pixels.begin());
  Image image = {pixels.data(), width, height, width};
  // The same bytes serve as chroma.
  if (type.Has(Capability::kColour) && bytes.back() % 2 == 1)
    image.chroma = {pixels.data(), &pixels[width / 2], width, bytes.back() % 4 == 1};
  return image;
}

// The first byte picks a row, and the second its value.
Values ChangeOf(const SettingsTable& table, ByteSpan bytes) {
  const Setting& row = table.rows[bytes[0] % table.rows.size()];
  const uint8_t pick = bytes.back();
  if (row.type == SettingType::kFlag) return {{row.name, pick % 2 == 1}};
  if (row.type == SettingType::kChoice) return {{row.name, row.choices[pick % row.choices.size()]}};
  return {{row.name, std::round(std::lerp(row.range.min, row.range.max, pick / 255.0))}};
}

struct SeedWriter : WireListener {
  void OnRecord(const WireRecord& record) override {
    const ByteSpan bytes = record.image.pixels != nullptr
                               ? ByteSpan(record.image.pixels, 600)
                               : record.bytes.first(std::min<size_t>(record.bytes.size(), 600));
    const std::scoped_lock lock(mutex);
    seed += {static_cast<char>(record.channel), 8, static_cast<char>(bytes.size() & 0xff),
             static_cast<char>(bytes.size() >> 8)};
    seed += TextOf(bytes);
  }

  std::mutex mutex;
  std::string seed;
};

}  // namespace

void FuzzDevice(const DeviceType& type, ByteSpan input) {
  static const Config kConfig = RoomWith(type);
  Referee referee;
  Room room(kConfig, referee);
  Values settings = kConfig.devices[0].settings;
  Bytes pixels;
  Time time = At(1000);
  while (input.size() > 4) {
    const size_t size = std::clamp<size_t>(input[2] | input[3] << 8, 1, input.size() - 4);
    time += std::chrono::milliseconds(input[1] < 240 ? input[1] : 1 << (input[1] - 232));
    WireRecord record = {
        time, static_cast<Channel>(input[0] % (1 + static_cast<int>(Channel::kSettings))),
        input.subspan(4, size)};
    input = input.subspan(4 + size);
    room.Advance(time);
    if (record.channel == Channel::kSettings) {
      settings =
          type.settings.Changed(settings, ChangeOf(type.settings, record.bytes)).value_or(settings);
      room.device(0).Configure(settings);
      continue;
    }
    if (record.channel == Channel::kFrame)
      record.image = PictureOf(type, std::exchange(record.bytes, {}), pixels);
    room.device(0).OnRecord(record);
  }
  room.Finish(Time::max());
}

std::string SeedFor(const DeviceType& type) {
  Config config = RoomWith(type);
  if (!SetUpEmulators(config).ok()) return "";
  const DeviceConfig& device = config.devices[0];
  SeedWriter writer;
  SharedObjects shared;
  const auto driver = device.type.make_driver({device.id, device.keys, &writer, {}, &shared});
  absl::Status status = driver->Start(device.settings).status();
  for (const Time end = Now() + 200ms; status.ok() && Now() < end;) status = driver->Poll(end);
  driver->Stop();
  return writer.seed.substr(0, 2 * kSeedBytes);
}

}  // namespace blinktrack::test
