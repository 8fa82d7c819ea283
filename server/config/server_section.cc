// Reads [server].
#include "server/config/sections.h"

namespace blinktrack {

absl::Status ReadServer(const Section& section, ServerConfig& server) {
  const Section::Targets addresses = {{"listen", &server.listen}, {"http", &server.http}};
  const Section::Targets paths = {{"tls_certificate", &server.tls_certificate},
                                  {"tls_key", &server.tls_key},
                                  {"client_ca", &server.client_ca},
                                  {"tokens_file", &server.tokens_file}};
  const SettingsTable keys = {
      {Flag("allow_anonymous", server.allow_anonymous, ""),
       {.name = "http_hosts", .type = SettingType::kTextList, .initial = Value::List()},
       {.name = "http_origins", .type = SettingType::kTextList, .initial = Value::List()},
       Flag("log_json", server.log_json, ""),
       Flag("unrestricted_config", server.unrestricted_config, ""),
       Number("keepalive_seconds", {0.5, 3600}, server.keepalive_s, "s", ""),
       Integer("max_streams", {1, 100'000}, server.max_streams, "", "")}};
  ASSIGN_OR_RETURN(const Values values, section.ReadInto(keys, addresses, paths));
  std::ranges::copy(values.at("http_hosts").texts(), std::back_inserter(server.http_hosts));
  std::ranges::copy(values.at("http_origins").texts(), std::back_inserter(server.http_origins));
  server.allow_anonymous = values.at("allow_anonymous").flag();
  server.log_json = values.at("log_json").flag();
  server.unrestricted_config = values.at("unrestricted_config").flag();
  server.keepalive_s = values.at("keepalive_seconds").number();
  server.max_streams = values.at("max_streams").integer();
  return absl::OkStatus();
}

}  // namespace blinktrack
