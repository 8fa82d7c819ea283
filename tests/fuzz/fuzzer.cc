// libFuzzer's entry. BLINKTRACK_FUZZ names the target; without it, the names are printed. The last
// argument is the corpus, to which a seed is added.

#include <fstream>
#include <sstream>

#include "blinktrack/v1/tracking_service.pb.h"
#include "device-backends/device_types.h"
#include "device-backends/drivers/example/type.h"
#include "device-backends/drivers/genicam/pixel_unpacker.h"
#include "device-backends/transport/media.h"
#include "server/api/http/json_codec.h"
#include "server/api/http/rpc_protocol.h"
#include "server/config/calibration_files.h"
#include "server/config/lens_file.h"
#include "server/config/state/layered_config.h"
#include "server/io/frame_file.h"
#include "server/outputs/vrpn_session.h"
#include "server/recording/log_player.h"
#include "tests/fuzz/device_target.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

struct Target {
  std::function<void(ByteSpan)> run;
  std::function<std::string()> seed;
};

const Config& FuzzedRoom() {
  static const Config kConfig = ConfigOf(
      "device = [{ id = 'a', type = 'c120', lens = { field_of_view = 60 } }, { id = 'v', type = "
      "'vfx1' }]\nwall = [{ id = 'w' }]");
  return kConfig;
}

void FuzzLog(ByteSpan input) {
  static const ScratchFolder kFolder;
  struct : Room::Listener {
    void Publish(const Sample& /*sample*/) override {}
  } nobody;
  Room room(FuzzedRoom(), nobody);
  absl::StatusOr<LogPlayer> player =
      LogPlayer::Open(kFolder.Write("wire.log", TextOf(input)), FuzzedRoom(), room);
  while (player.ok() && player->PlayNext().value_or(false)) {
  }
  room.Finish(Time::max());
}

void FuzzCsv(ByteSpan input) {
  for (const CalibrationTarget& target : CalibrationTargetsOf(FuzzedRoom())) {
    Calibration calibration = target.configured();
    for (const CalibrationFile file : target.files())
      target.Read(file, {"fuzz.csv", std::string(TextOf(input))}, calibration).IgnoreError();
  }
}

void FuzzFrameFile(ByteSpan input) {
  static FrameFileReader reader;
  std::istringstream in{std::string(TextOf(input))};
  WireRecord record;
  reader.Read(in, "fuzz", record).IgnoreError();
}

std::string JpegSeed() {
  ImageBuffer buffer;
  buffer.Resize(20, 12);
  return std::string(TextOf(EncodeJpeg(buffer.image(), 50)));
}

// The first four bytes are the format, the width, the height and the rows' padding.
void FuzzGenicamFrame(ByteSpan input) {
  static const std::vector<std::string> kFormats = genicam::PixelFormatNames();
  if (input.size() < 4) return;
  genicam::PixelUnpacker().Unpack({input.subspan(4), input[1], input[2], input[3]},
                                  kFormats[input[0] % kFormats.size()]);
}

void FuzzMediaSource(ByteSpan input) {
  const absl::StatusOr<MediaSource> source = MediaSource::Parse(std::string(TextOf(input)));
  if (source.ok() && source->kind != MediaSource::Kind::kFile &&
      source->name.find('@') != std::string::npos)
    std::abort();
}

// Whatever a client can apply must read back from its saved form. The policy keeps it from any
// file.
void FuzzApplied(ByteSpan input) {
  static const LayeredConfig kFiles = LayeredConfig::Of({}, DeviceTypes()).value();
  const std::string text(TextOf(input));
  WithoutSecrets(text);
  const absl::StatusOr<LayeredConfig> applied =
      kFiles.WithApplied({"fuzz", text}, std::vector<Reference>());
  if (applied.ok() && applied->Read().ok() &&
      !kFiles.WithSaved({"saved", applied->ContentToSave()}).value().Read().ok())
    std::abort();
}

void FuzzVrpn(ByteSpan input) {
  VrpnSession session(nullptr, [](const std::string& name) { return name == "w"; });
  if (session.OnMessage(input.first(input.size() / 2)))
    session.OnMessage(input.subspan(input.size() / 2));
  CallBackPortOf(TextOf(input));
}

// What a client says: its cookie, two descriptions and a ping.
// The lines are a request's target, content type and timeout, and the rest is its body.
void FuzzHttpRpc(ByteSpan input) {
  std::istringstream lines{std::string(TextOf(input))};
  std::array<std::string, 4> parts;
  for (std::string& part : parts) std::getline(lines, part, &part == &parts.back() ? '\x7f' : '\n');
  const auto& service = *v1::StreamPosesRequest::descriptor()->file()->service(0);
  for (const http::verb verb : {http::verb::get, http::verb::post}) {
    HttpRequest request(verb, parts[0], 11, parts[3]);
    request.set(http::field::accept, "text/event-stream");
    request.set(http::field::content_type, parts[1]);
    request.set("Connect-Timeout-Ms", parts[2]);
    for (const char* method : {"StreamPoses", "Recenter"})
      ReadRpc(request, service.FindMethodByName(method), absl::OkStatus());
  }
  SplitBySample(*v1::StreamPosesResponse::descriptor(), parts[3]);
}

std::string VrpnSeed() {
  VrpnWriter writer;
  writer.Write("w", "vrpn_Base ping_message", {}, {});
  return std::string(TextOf(writer.bytes()));
}

std::map<std::string, Target> Targets() {
  const auto text = [](const char* seed) { return [seed] { return std::string(seed); }; };
  std::map<std::string, Target> targets = {
      {"log",
       {FuzzLog, text("# blinktrack wire log 1\n1.0 w count {\"frame\": 9, \"counter\": 3}\n"
                      "1.0 a settings {\"masks\": [[0, 0, 9, 9]]}\n1.0 v calibration {\"dip.csv\": "
                      "\"dip_degrees\\n60\"}\n"
                      "1.008333 a data 36 00 f7 6b b7 b3 b6 03 36 00 52 6b 00 00 00 0c\n2.5 v "
                      "serial 0x41:42\n")}},
      {"csv",
       {FuzzCsv, text("camera;image_x;image_y;wall_x;wall_y;axis;degrees;raw;sine;cosine;dip_"
                      "degrees;distance;area\n"
                      "a;0;0;0;0;pitch;-20;100;9;0;60;0;9\na;300;9;1;0;pitch;0;200;0;9;60;1;20\n"
                      "\"a\";310;280;1;1;roll;0;300;-9;0;60;2;40\na;5;270;0;0,9;roll;20;400;0;-9;"
                      "60;3;70\n")}},
      {"applied",
       {FuzzApplied, text("device = [{ id = 'a', type = 'video', emulated = true, source = "
                          "'rtsp://a:b@c?pw=1', settings = { threshold = 9 } }]\n"
                          "wall = [{ id = 'w', size = [2, 1.5] }]\noutput = [{ type = 'tuio', to = "
                          "'127.0.0.1:9' }]")}},
      {"placement",
       {FuzzCsv, text("format_version,room_x,room_y,room_z,image_x,image_y,image_width,image_"
                      "height,source,x,y,z,yaw\n"
                      "1,0,0,0,50,50,99,99,v,0,0,0,9\n1,1,0,0,80,50,99,99,v,0,0,0,9\n1,0,1,0,50,20,"
                      "99,99,v,0,0,0,9\n"
                      "1,1,1,0,80,20,99,99,v,0,0,0,9\n1,-1,0,0,20,50,99,99,v,0,0,0,9\n1,0,-1,0,50,"
                      "80,99,99,v,0,0,0,9\n")}},
      {"lens",
       {[](ByteSpan input) { ReadLensFile("fuzz", TextOf(input)).IgnoreError(); },
        [] { return LensFileOf({{500, 500, 320, 240}, 0, 640, 480}); }}},
      {"vrpn", {FuzzVrpn, VrpnSeed}},
      {"http-rpc",
       {FuzzHttpRpc, text("/a?message=%7B%7D\napplication/json\n5\n{\"sources\":[\"a\"]}")}},
      {"pgm", {FuzzFrameFile, text("P2\n# comment\n2 2\n1000\n0 1 500 1000\n")}},
      {"y4m", {FuzzFrameFile, text("YUV4MPEG2 W3 H1 C420jpeg XCOLORRANGE=FULL\nFRAME\nyyybbrr")}},
      {"jpeg", {FuzzFrameFile, JpegSeed}},
      {"genicam-pixels", {FuzzGenicamFrame, text("\1\3\2\1abcdefghijklmnopqrstuvwxyz")}},
      {"url", {FuzzMediaSource, text("rtsp://me:secret@camera:554/live?a=b")}},
      {"toml",
       {[](ByteSpan input) { TryConfig(std::string(TextOf(input))).IgnoreError(); },
        text("[server]\nlog_json = true\n[[device]]\nid = 'a'\ntype = 'c120'\nsettings = { masks = "
             "[[1, 2, 3, 4]] }\n"
             "placement = { yaw = 9 }\n[[body]]\nid = 'b'\nleds = [[0, 0, 0], [1, 0, 0], [0, 0.5, "
             "0]]\n"
             "[[wall]]\nid = \"w\"\ncodes = ['01', '10']\n")}},
  };
  std::vector<DeviceType> types(DeviceTypes().begin(), DeviceTypes().end());
  types.push_back(example::Type());
  for (const DeviceType& type : types)
    targets[type.name] = {std::bind_front(FuzzDevice, type), std::bind_front(SeedFor, type)};
  return targets;
}

Target chosen;

}  // namespace
}  // namespace blinktrack::test

// NOLINTBEGIN(concurrency-mt-unsafe): there is no other thread yet.
extern "C" int LLVMFuzzerInitialize(const int* argc, char*** argv) {
  const auto targets = blinktrack::test::Targets();
  const char* name = std::getenv("BLINKTRACK_FUZZ");
  if (name == nullptr || !targets.contains(name)) {
    for (const auto& [known, target] : targets) fmt::print("{}\n", known);
    std::exit(name == nullptr ? 0 : 2);
  }
  blinktrack::test::chosen = targets.at(name);
  if (const std::filesystem::path corpus = (*argv)[*argc - 1];
      std::filesystem::is_directory(corpus))
    std::ofstream(corpus / "seed", std::ios::binary) << blinktrack::test::chosen.seed();
  return 0;
}
// NOLINTEND(concurrency-mt-unsafe)

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  blinktrack::test::chosen.run({data, size});
  return 0;
}
