#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "device-backends/core/device.h"
#include "server/pipelines/core/calibration.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {

struct DeviceConfig {
  std::string id;
  const DeviceType* type = nullptr;
  bool emulated = false;
  Values keys;      // One for each of the type's keys.
  Values settings;  // One for each of the type's settings.
  Calibration calibration;
  std::map<std::string, std::string>
      reserved;        // Settings that no client may change, and who sets them.
  std::string server;  // The one that runs it, or nothing for whichever reads the file.
};

struct WallConfig {
  std::string id;
  std::vector<std::string> cameras;
  std::string schedule_name;
  Schedule schedule;
  Calibration calibration;
  std::string sync;  // Its laser controller's ID, or nothing.
  std::string server;
  std::optional<Duration> stroke_gap;
};

// An empty path means none.
struct ServerConfig {
  std::string listen = "127.0.0.1:50051";
  std::string http;  // Empty for the usual address, or "off".
  std::vector<std::string> http_hosts;
  std::string tls_certificate;
  std::string tls_key;
  std::string client_ca;
  std::string tokens_file;
  bool allow_anonymous = false;
  bool log_json = false;
  double keepalive_s = 20;
  int max_streams = 4096;
};

enum class OutputType : uint8_t { kTuio1, kTuio2, kVrpn, kOpentrack };

struct OutputConfig {
  OutputType type = OutputType::kTuio1;
  std::string place;    // In the file, for errors.
  std::string source;   // May be empty.
  std::string address;  // To send to, or for VRPN to listen on.
  double wall_width_m = 1;
  double wall_height_m = 1;
  std::string server;
};

// An empty path means none.
struct ClusterConfig {
  std::string nats;  // URLs with commas between them, or nothing for a server on its own.
  std::string name;
  bool relay = false;
  std::string credentials_file;
  std::string user;
  std::string password_file;
  std::string token_file;
  std::string tls_ca;
  std::string tls_certificate;
  std::string tls_key;
};

// A configuration that has been checked whole.
struct Config {
  ServerConfig server;
  ClusterConfig cluster;
  std::vector<DeviceConfig> devices;
  std::vector<WallConfig> walls;
  std::vector<OutputConfig> outputs;
  std::vector<WallConfig> foreign_walls;  // Other servers', at which emulated cameras may look.
};

struct ConfigText {
  std::filesystem::path path;  // For errors, and for the paths inside it.
  std::string content;
  std::map<std::string, std::string> built_in;  // Files that stand in for those beside it.
};

absl::StatusOr<ConfigText> ReadConfigFile(const std::filesystem::path& path);

// Adds the texts together. An error names the file, the line and the remedy.
absl::StatusOr<Config> ParseConfig(std::span<const ConfigText> texts,
                                   std::span<const DeviceType> types);

}  // namespace blinktrack
