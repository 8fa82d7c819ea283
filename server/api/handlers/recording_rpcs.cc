// Record: streams a wire log of the chosen sources.
#include <algorithm>

#include "blinktrack/v1/recording_service.pb.h"
#include "device-backends/base/text.h"
#include "server/api/handlers/services.h"
#include "server/recording/recorder.h"

namespace blinktrack {
namespace {

constexpr int kMaxRecordings = 4;
constexpr size_t kRecordResponseBytes = 256 << 10;
// Lines are gathered for this long, so that a recording costs few writes.
constexpr std::chrono::milliseconds kGatherLines{20};
constexpr double kMaxRecordingS = 1e7;
constexpr size_t kMaxFolderNameBytes = 1024;

absl::StatusOr<std::set<std::string>> SourcesToRecord(const Config& config,
                                                      const v1::RecordRequest& request) {
  const std::set<std::string> remote = RemoteCamerasOf(config);
  std::vector<std::string> known;
  std::set<std::string> sources(request.sources().begin(), request.sources().end());
  for (const StageConfig& stage : config.stages) {
    known.push_back(stage.id);
    if (!sources.contains(stage.id)) continue;
    for (const Topic& input : stage.inputs) {
      if (remote.contains(input.source))
        return Invalid(
            "{}'s camera {} is on another server, and a recording holds one server's devices. "
            "Record each server's cameras by name.",
            stage.id, input.source);
      sources.insert(input.source);
    }
  }
  for (const DeviceConfig& device : config.devices) known.push_back(device.id);
  for (const std::string& source : sources) {
    if (std::ranges::count(known, source) > 0) continue;
    return absl::NotFoundError(fmt::format("there is no device or wall {}. {}", Quoted(source),
                                           Suggestion(source, known)));
  }
  if (sources.empty()) sources.insert(known.begin(), known.end());
  // A stage's calibration and checkpoint are recorded whenever its first camera is.
  for (const StageConfig& stage : config.stages) {
    if (sources.contains(stage.cameras.front())) sources.insert(stage.id);
  }
  return sources;
}

bool HasColourCamera(LiveRoom& live, const std::set<std::string>& sources) {
  const std::shared_ptr<RoomSnapshot> snapshot = live.snapshot();
  for (size_t i = 0; i < snapshot->devices.size(); ++i) {
    if (sources.contains(snapshot->config.devices[i].id) && snapshot->room.device(i).gives_colour())
      return true;
  }
  return false;
}

// What a configuration must say of each source to decode its log: its type, or its inputs.
std::map<std::string, std::string> LayoutOf(const Config& config,
                                            const std::set<std::string>& sources) {
  std::map<std::string, std::string> layout;
  for (const DeviceConfig& device : config.devices) layout[device.id] = device.type.name;
  for (const StageConfig& stage : config.stages) {
    for (const Topic& input : stage.inputs) layout[stage.id] += "\n" + input.source;
  }
  std::erase_if(layout, [&](const auto& each) { return !sources.contains(each.first); });
  return layout;
}

class RecordingStream : public ResponseStream {
 public:
  RecordingStream(LiveRoom& live, const std::set<std::string>& sources,
                  const v1::RecordRequest& request, const Wake& wake, std::shared_ptr<void> permit)
      : live_(live),
        sources_(sources),
        layout_(LayoutOf(live.snapshot()->config, sources)),
        watch_(live.changed().Add(wake)),
        permit_(std::move(permit)),
        recorder_({!request.without_frames(),
                   request.colour() && !request.without_frames() && HasColourCamera(live, sources),
                   request.frame_folder().empty() ? "frames" : request.frame_folder()},
                  wake),
        attachment_(live.AddRecordSink(sources, recorder_)),
        ends_at_(Now() + FromSeconds(request.duration_seconds() > 0 ? request.duration_seconds()
                                                                    : kMaxRecordingS)) {}

  Step Next() override {
    if (attachment_) outcome_ = CheckLayout();
    if (Now() >= ends_at_ || !outcome_.ok()) attachment_.reset();
    if (attachment_ && Now() < gather_until_) return {.poll_at = gather_until_};
    Recorder::Batch batch = recorder_.Take(kRecordResponseBytes);
    if (batch.lines.empty()) return attachment_ ? Step{.poll_at = ends_at_} : Step{.end = outcome_};
    if (batch.frames.empty() && batch.lines.size() < kRecordResponseBytes / 4)
      gather_until_ = Now() + kGatherLines;
    v1::RecordResponse response;
    response.set_lines(std::move(batch.lines));
    response.set_lost(batch.lost);
    for (auto& [number, format, file] : batch.frames) {
      v1::RecordedFrame& frame = *response.add_frames();
      frame.set_number(number);
      using enum Recorder::FrameFormat;
      std::string* content = format == kJpeg  ? frame.mutable_jpeg()
                             : format == kY4m ? frame.mutable_y4m()
                                              : frame.mutable_pgm();
      *content = std::move(file);
    }
    return {.message = response.SerializeAsString()};
  }

  void FlushPending() override { gather_until_ = {}; }

 private:
  absl::Status CheckLayout() const {
    const auto layout = LayoutOf(live_.snapshot()->config, sources_);
    if (layout.empty() && !layout_.empty())
      return absl::NotFoundError(
          "a reload removed all that was being recorded. The log is whole up to then.");
    for (const auto& [id, description] : layout) {
      if (const auto first = layout_.find(id);
          first != layout_.end() && first->second == description)
        continue;
      return absl::AbortedError(
          fmt::format("a reload changed the type or the cameras of {}. The log is whole up to "
                      "then, and needs the earlier configuration.",
                      Quoted(id)));
    }
    return absl::OkStatus();
  }

  LiveRoom& live_;
  const std::set<std::string> sources_;
  const std::map<std::string, std::string> layout_;
  const std::shared_ptr<void> watch_;
  absl::Status outcome_;
  std::shared_ptr<void> permit_;
  Recorder recorder_;
  std::shared_ptr<void> attachment_;
  Time ends_at_;
  Time gather_until_;
};

}  // namespace

void AddRecordingRpcs(Api& api, LiveRoom& live) {
  api.Stream<v1::RecordRequest>(
      [&live, limit = std::make_shared<ConcurrencyLimit>(kMaxRecordings)](
          const v1::RecordRequest& request, const Wake& wake) -> Api::Opened {
        if (const double seconds = request.duration_seconds();
            !(seconds >= 0 && seconds <= kMaxRecordingS))
          return Invalid("duration_seconds must be from 0 to {}, not {}.", kMaxRecordingS, seconds);
        if (request.frame_folder().size() > kMaxFolderNameBytes)
          return Invalid("frame_folder may have {} bytes.", kMaxFolderNameBytes);
        ASSIGN_OR_RETURN(const std::set<std::string> sources,
                         SourcesToRecord(live.snapshot()->config, request));
        std::shared_ptr<void> permit = limit->Take();
        if (!permit)
          return absl::ResourceExhaustedError(
              fmt::format("{} recordings are running already. End one.", kMaxRecordings));
        return std::make_unique<RecordingStream>(live, sources, request, wake, std::move(permit));
      });
}

}  // namespace blinktrack
