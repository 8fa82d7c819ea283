// The demo's configuration, whose files are built into the program.
#include "server/app/commands.h"

namespace blinktrack {

ConfigText DemoConfig() {
  const std::map<std::string, std::string> files = {
#include "demo_files.inc"
  };
  return {.path = "the demo", .content = files.at("demo.toml"), .built_in = files};
}

}  // namespace blinktrack
