#include "server/config/server_section.h"

namespace blinktrack {

absl::Status ReadServer(const Section& section, ServerConfig& server) {
  const std::map<std::string, std::string*> addresses = {{"listen", &server.listen},
                                                         {"http", &server.http}};
  const std::map<std::string, std::string*> paths = {{"tls_certificate", &server.tls_certificate},
                                                     {"tls_key", &server.tls_key},
                                                     {"client_ca", &server.client_ca},
                                                     {"tokens_file", &server.tokens_file}};
  SettingsTable keys = {
      {Flag("allow_anonymous", server.allow_anonymous, ""),
       {.name = "http_hosts", .type = SettingType::kTextList, .initial = Value::List()},
       Flag("log_json", server.log_json, ""),
       Number("keepalive_seconds", {0.5, 3600}, server.keepalive_s, "s", ""),
       Integer("max_streams", {1, 100'000}, server.max_streams, "", "")}};
  for (const auto* texts : {&addresses, &paths}) {
    for (const auto& [name, place] : *texts)
      keys.rows.push_back({.name = name, .type = SettingType::kText});
  }
  ASSIGN_OR_RETURN(const Values values, section.Read(keys, "key"));
  for (const auto& [name, value] : values) {
    if (value.is_null()) continue;
    if (addresses.contains(name)) *addresses.at(name) = value.text();
    if (paths.contains(name)) *paths.at(name) = section.text->path.parent_path() / value.text();
  }
  std::ranges::copy(values.at("http_hosts").texts(), std::back_inserter(server.http_hosts));
  server.allow_anonymous = values.at("allow_anonymous").flag();
  server.log_json = values.at("log_json").flag();
  server.keepalive_s = values.at("keepalive_seconds").number();
  server.max_streams = values.at("max_streams").integer();
  return absl::OkStatus();
}

}  // namespace blinktrack
