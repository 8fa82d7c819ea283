// Reads [cluster], and divides a configuration among the servers that it names.
#include <unistd.h>

#include <algorithm>
#include <array>

#include "device-backends/base/text.h"
#include "server/config/sections.h"

namespace blinktrack {
namespace {

// Servers that share a host differ in their ports.
std::string DefaultName(const std::string& listen) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  const std::string port = listen.substr(listen.rfind(':') + 1);
  if (port == "50051") return host.data();
  return fmt::format("{}-{}", host.data(), port == "0" ? std::to_string(getpid()) : port);
}

}  // namespace

absl::Status ReadCluster(const Section& section, ClusterConfig& cluster) {
  const Section::Targets texts = {
      {"nats", &cluster.nats}, {"name", &cluster.name}, {"user", &cluster.user}};
  const Section::Targets paths = {{"credentials_file", &cluster.credentials_file},
                                  {"password_file", &cluster.password_file},
                                  {"token_file", &cluster.token_file},
                                  {"tls_ca", &cluster.tls_ca},
                                  {"tls_certificate", &cluster.tls_certificate},
                                  {"tls_key", &cluster.tls_key}};
  RETURN_IF_ERROR(section.ReadInto({}, texts, paths).status());
  if (cluster.user.empty() != cluster.password_file.empty())
    return Invalid("{}: user and password_file go together.", section.place);
  if (cluster.tls_certificate.empty() != cluster.tls_key.empty())
    return Invalid("{}: tls_certificate and tls_key go together.", section.place);
  return absl::OkStatus();
}

absl::Status KeepOwnSections(Config& config) {
  ClusterConfig& cluster = config.cluster;
  if (cluster.name.empty()) cluster.name = DefaultName(config.server.listen);
  std::set<std::string> others;
  const auto is_foreign = [&](const auto& part) {
    if (part.server.empty() || part.server == cluster.name) return false;
    others.insert(part.server);
    return true;
  };
  std::ranges::copy_if(config.stages, std::back_inserter(config.foreign_stages), is_foreign);
  std::erase_if(config.stages, is_foreign);
  std::erase_if(config.devices, is_foreign);
  std::erase_if(config.outputs, is_foreign);
  if (cluster.relay) return absl::OkStatus();
  for (const std::string& camera : RemoteCamerasOf(config)) {
    const auto stage = std::ranges::find(config.stages, camera, &StageConfig::id);
    if (stage == config.stages.end()) continue;
    return Invalid("the id {} names both a {} and another server's camera. Give the {} another id.",
                   Quoted(camera), stage->type->name, stage->type->name);
  }
  if (others.empty()) return absl::OkStatus();
  if (cluster.nats.empty())
    return Invalid(
        R"(the configuration names the server {}, but no broker. Add [cluster] with nats = "nats://HOST:4222".)",
        Quoted(*others.begin()));
  if (config.devices.empty() && config.stages.empty())
    return Invalid(
        "the configuration gives {} nothing to run. Say which server this is with --name: {}.",
        Quoted(cluster.name), Listed(std::vector(others.begin(), others.end()), "or"));
  return absl::OkStatus();
}

std::set<std::string> RemoteCamerasOf(const Config& config) {
  std::set<std::string> cameras;
  for (const StageConfig& stage : config.stages)
    cameras.insert(stage.cameras.begin(), stage.cameras.end());
  for (const DeviceConfig& device : config.devices) cameras.erase(device.id);
  return cameras;
}

}  // namespace blinktrack
