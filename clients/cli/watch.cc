// `blinktrack watch`: shows samples as a live picture, or prints them as JSON.

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <optional>
#include <set>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/pose_view.h"
#include "clients/cli/quit_key.h"
#include "clients/cli/readings_view.h"
#include "clients/cli/views.h"

namespace blinktrack::cli {
namespace {

using SteadyClock = std::chrono::steady_clock;
constexpr auto kRedrawInterval = std::chrono::milliseconds(33);

// What the words after `watch` ask for.
struct Selection {
  std::string kind;
  std::vector<std::string> sources;
};

// Draws each source's view, one under another.
template <typename View>
class LivePicture {
 public:
  explicit LivePicture(const Selection& selection) : kind_(selection.kind) {
    Screen::Show(
        {fmt::format("Waiting for {}. q quits; `blinktrack devices` says why none come.", kind_)});
  }

  // `urgent` is for a sample that may be the last for a while.
  void Add(const auto& sample, bool urgent) {
    Source& source = sources_[sample.header().source()];
    source.view.Add(sample);
    source.Count(sample.header());
    if (!urgent && SteadyClock::now() < next_draw_) return;
    next_draw_ = SteadyClock::now() + kRedrawInterval;
    Screen::Size size = Screen::size();
    size.rows = size.rows / static_cast<int>(sources_.size()) - 1;
    std::vector<std::string> lines;
    for (const auto& [name, each] : sources_) {
      lines.push_back(
          fmt::format(" {}: {} at {:.0f} Hz. q quits.", Printable(name), kind_, each.rate_hz));
      std::ranges::move(each.view.Draw(size, screen_.coloured()), std::back_inserter(lines));
    }
    Screen::Show(lines);
  }

 private:
  struct Source {
    void Count(const v1::Header& header) {
      const std::chrono::duration<double> elapsed = SteadyClock::now() - counted_at;
      if (elapsed < std::chrono::seconds(1)) return;
      if (sequence > 0)
        rate_hz = static_cast<double>(header.sequence() - sequence) / elapsed.count();
      sequence = header.sequence();
      counted_at = SteadyClock::now();
    }

    View view;
    uint64_t sequence = 0;
    SteadyClock::time_point counted_at;
    double rate_hz = 0;
  };

  std::string kind_;
  Screen screen_;
  QuitKey quit_key_;
  std::map<std::string, Source> sources_;
  SteadyClock::time_point next_draw_;
};

bool MayBeLast(const v1::PointerFrame& frame) { return frame.pointers().empty(); }
bool MayBeLast(const google::protobuf::Message& /*sample*/) { return false; }

const auto& SamplesIn(const auto& response) { return response.frames(); }
const auto& SamplesIn(const v1::StreamPosesResponse& response) { return response.poses(); }

template <typename View, typename Request, typename Response>
grpc::Status Follow(std::unique_ptr<grpc::ClientReader<Response>> (Client::Tracking::*method)(
                        grpc::ClientContext*, const Request&),
                    const Invocation& call, const WatchOptions& options,
                    const Selection& selection) {
  std::optional<LivePicture<View>> picture;
  if (!call.json && isatty(STDOUT_FILENO) != 0) picture.emplace(selection);
  Request request;
  request.mutable_sources()->Add(selection.sources.begin(), selection.sources.end());
  request.set_max_rate_hz(options.max_rate_hz);
  if constexpr (requires { request.mutable_smoothing(); }) {
    if (options.smooth) request.mutable_smoothing();
    request.set_prediction_seconds(options.prediction_s);
  } else if (options.smooth || options.prediction_s != 0) {
    return {grpc::INVALID_ARGUMENT,
            fmt::format("{} cannot be smoothed or predicted.", selection.kind)};
  }
  uint64_t shown = 0;
  bool was_idle = false;
  return call.client.Stream(method, request, [&](const Response& response) {
    if (response.skipped() > 0 && !picture && options.max_rate_hz == 0) {
      fmt::print(stderr, "blinktrack: {} samples were skipped, because the reader fell behind.\n",
                 response.skipped());
    }
    for (const auto& sample : SamplesIn(response)) {
      const bool idle = MayBeLast(sample);
      if (picture) picture->Add(sample, idle && !was_idle);
      was_idle = idle;
      if (!picture && !PrintLine(JsonOf(sample))) return false;
      if (++shown == options.count) return false;
    }
    return true;
  });
}

// A word names a source or a kind. With no kind, it is the first that the sources have.
grpc::Status Select(const Invocation& call, Selection& selection) {
  v1::ListDevicesResponse room;
  grpc::Status status = call.client.Call(&Client::Devices::ListDevices, {}, room);
  if (!status.ok()) return status;
  std::vector<v1::Output> outputs;
  const auto collect = [&](const auto& items) {
    for (const auto& item : items) {
      std::ranges::copy_if(item.outputs(), std::back_inserter(outputs),
                           [](const v1::Output& output) { return output.kind() != "images"; });
    }
  };
  collect(room.walls());
  collect(room.devices());
  if (outputs.empty() && !room.reason().empty()) return Unavailable(room.reason());

  for (const std::string& word : call.words) {
    if (std::ranges::count(outputs, word, &v1::Output::source) > 0) {
      selection.sources.push_back(word);
    } else if (std::ranges::count(outputs, word, &v1::Output::kind) > 0) {
      selection.kind = word;
    } else if (word == "poses") {
      selection.kind = "pose";
    } else {
      std::set<std::string> known;
      for (const v1::Output& output : outputs) known.insert({output.source(), output.kind()});
      return {grpc::NOT_FOUND, fmt::format("there is no \"{}\" to watch. The server has: {}.", word,
                                           fmt::join(known, ", "))};
    }
  }
  for (const v1::Output& output : outputs) {
    if (!selection.kind.empty()) break;
    if (selection.sources.empty() || selection.sources[0] == output.source())
      selection.kind = output.kind();
  }
  return status;
}

}  // namespace

grpc::Status Watch(const Invocation& call, const WatchOptions& options) {
  Selection selection;
  if (grpc::Status status = Select(call, selection); !status.ok()) return status;
  using Tracking = Client::Tracking;
  if (selection.kind == "pointers") {
    return Follow<WallView>(&Tracking::StreamPointers, call, options, selection);
  }
  if (selection.kind == "blobs") {
    return Follow<BlobView>(&Tracking::StreamBlobs, call, options, selection);
  }
  if (selection.kind == "leds") {
    return Follow<LedView>(&Tracking::StreamLeds, call, options, selection);
  }
  if (selection.kind == "readings") {
    return Follow<ReadingsView>(&Tracking::StreamReadings, call, options, selection);
  }
  if (selection.kind == "pose") {
    return Follow<PoseView>(&Tracking::StreamPoses, call, options, selection);
  }
  return {grpc::NOT_FOUND,
          "the server has nothing to watch. Add a [[device]] to its configuration."};
}

}  // namespace blinktrack::cli
