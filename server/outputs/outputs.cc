#include "server/outputs/outputs.h"

#include <spdlog/spdlog.h>

#include "device-backends/base/status.h"
#include "device-backends/base/text.h"
#include "server/outputs/datagram_output.h"
#include "server/outputs/vrpn_server.h"

namespace blinktrack {
namespace {

using Started = absl::StatusOr<std::unique_ptr<Output>>;

struct OutputType {
  std::vector<SampleKind> kinds;
  const char* noun;  // What its sources are, for errors.
  // A datagram protocol has an encoder, and carries one source. Otherwise it is VRPN's server.
  std::unique_ptr<DatagramEncoder> (*make_encoder)(const Values& keys);
};

// By the names in config/output_section.cc.
const OutputType& TypeOf(const OutputConfig& config) {
  using enum SampleKind;
  static const std::map<std::string, OutputType> kTypes = {
      {"tuio", {{kPointers}, "wall", MakeTuioEncoder}},
      {"opentrack", {{kPose}, "head", MakeOpentrackEncoder}},
      {"vrpn", {{kPointers, kPose}, "wall or head"}},
  };
  return kTypes.at(config.type);
}

struct Plan {
  Interest interest;
  Address address;
};

absl::StatusOr<Plan> PlanFor(const OutputConfig& config, const Hub& hub) {
  const auto& [kinds, noun, make_encoder] = TypeOf(config);
  const bool listens = make_encoder == nullptr;
  const std::string& source = config.keys.at("source").text();
  Plan plan = {{kinds}};
  ASSIGN_OR_RETURN(plan.address, Address::Parse(config.keys.at(listens ? "listen" : "to").text()));
  if (!listens && plan.address.port == 0) return Invalid("nothing can be sent to port 0.");
  std::vector<std::string> known;
  for (size_t i = 0; i < hub.size(); ++i) {
    if (plan.interest.Covers(hub.topic(i))) known.push_back(hub.topic(i).source);
  }
  if (!source.empty()) {
    if (hub.size() > 0 && std::ranges::count(known, source) == 0)
      return Invalid("there is no {} called {}. {}", noun, Quoted(source),
                     Suggestion(source, known));
    plan.interest.sources = {source};
  } else if (!listens && known.size() != 1) {
    return Invalid("this output carries one {}. Name it as source{}{}.", noun,
                   known.empty() ? "" : ": ", Listed(known, "or"));
  }
  return plan;
}

Started StartOutput(const OutputConfig& config, Hub& hub) {
  ASSIGN_OR_RETURN(Plan plan, PlanFor(config, hub));
  if (const auto make_encoder = TypeOf(config).make_encoder)
    return StartDatagramOutput(hub, plan.interest, plan.address, make_encoder(config.keys));
  return StartVrpnServer(
      hub, plan.interest, plan.address,
      {config.keys.at("wall_width").number(), config.keys.at("wall_height").number()});
}

}  // namespace

absl::Status CheckOutputs(std::span<const OutputConfig> configs, const Hub& hub) {
  for (const OutputConfig& config : configs)
    RETURN_IF_ERROR(WithContext(config.place, PlanFor(config, hub).status()));
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::unique_ptr<Output>>> StartOutputs(
    std::span<const OutputConfig> configs, Hub& hub) {
  RETURN_IF_ERROR(CheckOutputs(configs, hub));
  std::vector<std::unique_ptr<Output>> outputs;
  for (const OutputConfig& config : configs) {
    auto output = StartOutput(config, hub);
    RETURN_IF_ERROR(WithContext(config.place, output.status()));
    outputs.push_back(*std::move(output));
  }
  return outputs;
}

}  // namespace blinktrack
