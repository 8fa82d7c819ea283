#include "server/outputs/outputs.h"

#include <spdlog/spdlog.h>

#include "device-backends/base/status.h"
#include "device-backends/base/text.h"
#include "server/outputs/datagram_output.h"
#include "server/outputs/vrpn_server.h"

namespace blinktrack {
namespace {

struct Plan {
  Interest interest;
  Address address;
};

absl::StatusOr<Plan> PlanFor(const OutputConfig& config, const Hub& hub) {
  const bool vrpn = config.type == OutputType::kVrpn;
  Plan plan;
  ASSIGN_OR_RETURN(plan.address, Address::Parse(config.address));
  if (!vrpn && plan.address.port == 0) return Invalid("nothing can be sent to port 0.");
  if (config.type != OutputType::kOpentrack) plan.interest.kinds.push_back(SampleKind::kPointers);
  if (vrpn || config.type == OutputType::kOpentrack)
    plan.interest.kinds.push_back(SampleKind::kPose);
  const char* noun = vrpn                                    ? "wall or head"
                     : config.type == OutputType::kOpentrack ? "head"
                                                             : "wall";

  std::vector<std::string> known;
  for (size_t i = 0; i < hub.size(); ++i) {
    if (plan.interest.Covers(hub.topic(i))) known.push_back(hub.topic(i).source);
  }
  if (!config.source.empty()) {
    if (hub.size() > 0 && std::ranges::count(known, config.source) == 0)
      return Invalid("there is no {} called {}. {}", noun, Quoted(config.source),
                     Suggestion(config.source, known));
    plan.interest.sources = {config.source};
  } else if (!vrpn && known.size() != 1) {
    return Invalid("this output carries one {}. Name it as source{}{}.", noun,
                   known.empty() ? "" : ": ", Listed(known, "or"));
  }
  return plan;
}

absl::StatusOr<std::unique_ptr<Output>> StartOutput(const OutputConfig& config, Hub& hub) {
  ASSIGN_OR_RETURN(Plan plan, PlanFor(config, hub));
  if (config.type == OutputType::kVrpn)
    return StartVrpnServer(hub, plan.interest, plan.address,
                           {config.wall_width_m, config.wall_height_m});
  return StartDatagramOutput(hub, plan.interest, plan.address,
                             config.type == OutputType::kOpentrack
                                 ? MakeOpentrackEncoder()
                                 : MakeTuioEncoder(config.type == OutputType::kTuio2));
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
