// `blinktrack discover` and `blinktrack config`.

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <system_error>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/text_encoding.h"

namespace blinktrack::cli {
namespace {

// A request may have 256 KiB, with its name.
constexpr size_t kMaxConfigBytes = 255 << 10;

void PrintToml(const std::string& toml, std::string_view prefix = "") {
  for (size_t start = 0; start < toml.size();) {
    const size_t end = std::min(toml.find('\n', start), toml.size());
    PrintLine(fmt::format("{}{}", prefix, Printable(toml.substr(start, end - start))));
    start = end + 1;
  }
}

grpc::Status ReadConfigText(const std::string& path, std::string& text) {
  std::ifstream file(path == "-" ? "/dev/stdin" : path, std::ios::binary);
  text.resize(kMaxConfigBytes + 1);
  if (!file || file.read(text.data(), std::ssize(text)).bad())
    return {grpc::INVALID_ARGUMENT,
            fmt::format("cannot read {}: {}.", path, std::generic_category().message(errno))};
  text.resize(file.gcount());
  if (text.size() > kMaxConfigBytes)
    return {grpc::INVALID_ARGUMENT,
            fmt::format("{} has more than {} KiB.", path, kMaxConfigBytes >> 10)};
  const std::optional<std::string> utf8 = Utf8Of(text);
  if (!utf8)
    return {grpc::INVALID_ARGUMENT,
            fmt::format("{} is not UTF-8 or UTF-16 text. Save it as UTF-8.", path)};
  text = *utf8;
  // An empty text would stop every device, and is more likely the output of a command that failed.
  if (text.find_first_not_of(" \t\r\n") == std::string::npos)
    return {grpc::INVALID_ARGUMENT,
            fmt::format("{} is empty. To configure nothing, write device = [].", path)};
  return grpc::Status::OK;
}

}  // namespace

grpc::Status Discover(const Invocation& call, bool network) {
  v1::DiscoverDevicesRequest request;
  request.set_network(network);
  v1::DiscoverDevicesResponse found;
  grpc::Status status = call.client.Call(&Client::Configuration::DiscoverDevices, request, found);
  if (!status.ok()) return status;
  if (call.json) {
    PrintLine(JsonOf(found));
    return status;
  }
  for (const v1::DiscoveredDevice& device : found.devices()) {
    PrintLine(Printable(fmt::format("# {}{}", device.description(),
                                    device.configured() ? ", which is configured"
                                    : device.unconfirmed()
                                        ? fmt::format(", if a {} is there", device.type())
                                        : "")));
    if (!device.problem().empty()) PrintLine(Printable("# But " + device.problem()));
    PrintToml(device.toml(), device.unconfirmed() && !device.configured() ? "# " : "");
    PrintLine("");
  }
  for (const std::string& warning : found.warnings())
    fmt::print(stderr, "{}\n", Printable(warning));
  if (found.devices().empty())
    fmt::print(stderr, "The server finds no device.{}\n",
               network ? "" : " --network also looks for GigE cameras.");
  return status;
}

grpc::Status ShowConfig(const Invocation& call) {
  v1::GetConfigResponse config;
  grpc::Status status = call.client.Call(&Client::Configuration::GetConfig, {}, config);
  if (!status.ok()) return status;
  if (call.json) {
    PrintLine(JsonOf(config));
    return status;
  }
  PrintLine(config.origin() == v1::CONFIG_ORIGIN_FILE ? "# As the server was started or reloaded."
            : config.origin() == v1::CONFIG_ORIGIN_APPLIED
                ? "# As a client applied it."
                : "# As a client applied it, until the next reload.");
  for (const v1::ConfigSection& section : config.sections()) {
    PrintLine("");
    PrintToml(section.toml());
  }
  return status;
}

grpc::Status ApplyConfig(const Invocation& call) {
  v1::ApplyConfigRequest request;
  request.set_name(
      call.name == "-"
          ? "standard input"
          : Utf8Of(Printable(std::filesystem::path(call.name).filename().string())).value_or(""));
  grpc::Status status = ReadConfigText(call.name, *request.mutable_toml());
  v1::ApplyConfigResponse response;
  if (status.ok())
    status = call.client.Call(&Client::Configuration::ApplyConfig, request, response);
  if (!status.ok()) return status;
  for (const std::string& warning : response.warnings())
    fmt::print(stderr, "{}\n", Printable(warning));
  PrintLine(call.json ? JsonOf(response)
            : response.file().empty()
                ? Printable("In force until the server stops, because " + response.unsaved_reason())
                : Printable(fmt::format("In force, and saved as {}.", response.file())));
  return status;
}

grpc::Status ResetConfig(const Invocation& call) {
  v1::ResetConfigResponse response;
  grpc::Status status = call.client.Call(&Client::Configuration::ResetConfig, {}, response);
  if (status.ok())
    PrintLine(call.json ? JsonOf(response)
                        : "Back to the server's own configuration, as it was last read.");
  return status;
}

}  // namespace blinktrack::cli
