#include "server/outputs/outputs.h"

#include <spdlog/spdlog.h>

#include <algorithm>
#include "device-backends/base/status.h"
#include "device-backends/base/text.h"
#include "server/io/socket.h"
#include "server/outputs/datagram_output.h"
#include "server/outputs/vrpn_server.h"

namespace blinktrack {
namespace {

struct OutputType {
  std::vector<SampleKind> kinds;
  const char* noun;  // What its sources are, for errors.
  // With no source named, it carries all. Otherwise it needs there to be only one.
  bool defaults_to_all;
  // A datagram protocol has an encoder. Otherwise it is VRPN's server.
  std::unique_ptr<DatagramEncoder> (*make_encoder)(const EncoderContext& context);
};

// By the names in config/output_section.cc.
const OutputType& TypeOf(const OutputConfig& config) {
  using enum SampleKind;
  static const std::map<std::string, OutputType> kTypes = {
      {"tuio", {{kPointers}, "wall", false, MakeTuioEncoder}},
      {"opentrack", {{kPose}, "head", false, MakeOpentrackEncoder}},
      {"dtrack", {{kPose}, "head", false, MakeDtrackEncoder}},
      {"osc", {{kPointers, kPose}, "wall or head", true, MakeOscEncoder}},
      {"vrpn", {{kPointers, kPose}, "wall or head", true}},
  };
  return kTypes.at(config.type);
}

bool Listens(const OutputConfig& config) { return TypeOf(config).make_encoder == nullptr; }

// Whether two listening addresses may exclude each other. A name may stand for any address.
bool Overlap(const Address& a, const Address& b) {
  const auto is_specific = [](const std::string& host) {
    return host != "0.0.0.0" && host.find_first_not_of("0123456789.") == std::string::npos;
  };
  return a.port == b.port && (a.host == b.host || !is_specific(a.host) || !is_specific(b.host));
}

}  // namespace

absl::StatusOr<Outputs::Planned> Outputs::Plan(const OutputConfig& config,
                                               std::span<const Topic> topics) {
  const char* noun = TypeOf(config).noun;
  const bool listens = Listens(config);

  Planned plan = {config, {TypeOf(config).kinds}};
  ASSIGN_OR_RETURN(plan.address, Address::Parse(config.keys.at(listens ? "listen" : "to").text()));
  if (!listens && plan.address.port == 0) return Invalid("nothing can be sent to port 0.");
  std::vector<std::string> known;
  for (const Topic& topic : topics) {
    if (plan.interest.Covers(topic)) known.push_back(topic.source);
  }
  for (const std::string& source : config.sources) {
    if (!topics.empty() && std::ranges::count(known, source) == 0)
      return Invalid("there is no {} called {}. {}", noun, Quoted(source),
                     Suggestion(source, known));
  }
  plan.interest.sources = config.sources;
  if (!config.sources.empty() || TypeOf(config).defaults_to_all) return plan;
  if (known.size() != 1)
    return Invalid("this output {} {}. Name it as source{}{}.",
                   config.keys.contains("sources") ? "needs a" : "carries one", noun,
                   known.empty() ? "" : ": ", Listed(known, "or"));
  plan.interest.sources = known;
  return plan;
}

absl::Status Outputs::Start(Planned& planned) {
  const Values& keys = planned.config.keys;
  if (Listens(planned.config)) {
    const auto size_of = [this, width = keys.at("wall_width"),
                          height = keys.at("wall_height")](const std::string& wall) {
      const std::shared_ptr<const WallSizes> sizes = wall_sizes_.Load();
      const auto known = sizes->find(wall);
      const Vec2 size_m = known != sizes->end() ? known->second : Vec2{1, 1};
      return WallSize{width.is_null() ? size_m.x : width.number(),
                      height.is_null() ? size_m.y : height.number()};
    };
    auto server = StartVrpnServer(hub_, planned.interest, planned.address, size_of);
    RETURN_IF_ERROR(WithContext(planned.config.place, server.status()));
    planned.output = *std::move(server);
    return absl::OkStatus();
  }
  const auto has_camera = [&hub = hub_](const std::string& source) {
    return std::ranges::count(hub.topics(), Topic{source, SampleKind::kLeds}) > 0;
  };
  planned.output = StartDatagramOutput(
      hub_, planned.interest, planned.address,
      TypeOf(planned.config).make_encoder({keys, planned.interest.sources, has_camera}));
  return absl::OkStatus();
}

absl::Status Outputs::Check(std::span<const OutputConfig> configs, std::span<const Topic> topics) {
  for (const OutputConfig& config : configs)
    RETURN_IF_ERROR(WithContext(config.place, Plan(config, topics).status()));
  return absl::OkStatus();
}

absl::Status Outputs::Apply(std::span<const OutputConfig> configs, std::span<const Topic> topics) {
  RETURN_IF_ERROR(Check(configs, topics));
  std::vector<Planned> next;
  std::vector<Planned> outgoing = running_;
  for (const OutputConfig& config : configs) {
    Planned& planned = next.emplace_back(*Plan(config, topics));
    // Naming the source that an output already carries is no change.
    planned.config.keys["source"] =
        planned.interest.sources.empty() ? "" : planned.interest.sources[0];
    const auto same = std::ranges::find_if(outgoing, [&](const Planned& old) {
      return old.output && old.config.keys == planned.config.keys;
    });
    if (same != outgoing.end()) planned.output = std::move(same->output);
  }
  // Only listening can fail, so it comes first.
  absl::Status listening;
  for (Planned& planned : next) {
    if (planned.output || !Listens(planned.config) || Start(planned).ok()) continue;
    // An outgoing output may hold the port.
    for (size_t i = 0; i < outgoing.size(); ++i) {
      if (!outgoing[i].output || !Listens(outgoing[i].config) ||
          !Overlap(outgoing[i].address, planned.address))
        continue;
      outgoing[i].output.reset();
      running_[i].output.reset();
    }
    listening = Start(planned);
    if (!listening.ok()) break;
  }
  if (listening.ok()) running_ = std::move(next);
  next.clear();
  outgoing.clear();
  // After a failure, this starts again any output that gave up its port.
  for (Planned& planned : running_) {
    const absl::Status started = planned.output ? absl::OkStatus() : Start(planned);
    if (!started.ok()) spdlog::error("output: {}", MessageOf(started));
  }
  return listening;
}

}  // namespace blinktrack
