#include "server/app/commands.h"

namespace blinktrack {

ConfigText DemoConfig() {
  return {.path = "the demo", .toml = R"(
[[device]]
id = "left"
type = "c120"
emulated = true

[[device]]
id = "dk2"
type = "dk2"
emulated = true

[[wall]]
id = "wall"
cameras = ["left"]
schedule = "round-robin"
pointers = 6
slots = 10
)"};
}

}  // namespace blinktrack
