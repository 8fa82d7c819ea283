// The configuration: what the TOML files say, checked and as plain structs.
#pragma once

#include <filesystem>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "server/pipelines/pipeline_types.h"

namespace blinktrack {

// An empty path means none.
struct ServerConfig {
  std::string listen = "127.0.0.1:50051";
  std::string http;  // Empty for the default address, or "off".
  std::vector<std::string> http_hosts;
  std::vector<std::string> http_origins;
  std::string tls_certificate;
  std::string tls_key;
  std::string client_ca;
  std::string tokens_file;
  bool allow_anonymous = false;
  bool log_json = false;
  bool unrestricted_config = false;  // A client may configure any node, file, URL or address.
  double keepalive_s = 20;
  int max_streams = 4096;
};

struct OutputConfig {
  std::string type;
  std::string place;  // "file:line", for errors.
  std::string server;
  Values keys;                       // One value for each of the type's keys.
  std::vector<std::string> sources;  // Those that its keys name.
};

// An empty path means none.
struct ClusterConfig {
  std::string nats;  // URLs with commas between them, or empty for a server on its own.
  std::string name;
  bool relay = false;
  std::string credentials_file;
  std::string user;
  std::string password_file;
  std::string token_file;
  std::string tls_ca;
  std::string tls_certificate;
  std::string tls_key;

  bool operator==(const ClusterConfig&) const = default;
};

struct Config {
  ServerConfig server;
  ClusterConfig cluster;
  std::vector<DeviceConfig> devices;
  std::vector<StageConfig> stages;
  std::vector<OutputConfig> outputs;
  // Other servers' stages, whose scenes this server's emulated cameras may see.
  std::vector<StageConfig> foreign_stages;
  std::vector<std::string> warnings;  // What is doubtful but allowed, each with its place.
};

struct ConfigText {
  std::filesystem::path path;  // For errors, and as the base of relative paths.
  std::string content;
  std::map<std::string, std::string> built_in;  // Files by name, used before those on disk.
  std::optional<std::filesystem::path> base;    // Of relative paths, if not the folder of `path`.
};

absl::StatusOr<ConfigText> ReadConfigFile(const std::filesystem::path& path);

// Merges the texts into one configuration. An error names the file, the line and the remedy.
absl::StatusOr<Config> ParseConfig(std::span<const ConfigText> texts,
                                   std::span<const DeviceType> types,
                                   std::span<const StageType> stage_types = StageTypes());

// One file may describe a whole cluster. This gives the server a default name if it has none, and
// removes the devices, stages and outputs of other servers.
absl::Status KeepOwnSections(Config& config);
// The cameras that the configuration's stages use and that other servers own.
std::set<std::string> RemoteCamerasOf(const Config& config);

}  // namespace blinktrack
