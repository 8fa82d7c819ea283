// Drives the C++ client library for test_libraries.py. See probe.py.
#include <fstream>
#include <iostream>

#include "blinktrack/client.h"

namespace blinktrack::test {
namespace {

using Milliseconds = std::chrono::duration<double, std::milli>;

std::string Pem(const char* variable) {
  const char* path = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe)
  std::string text;
  if (path != nullptr) std::getline(std::ifstream(path), text, '\0');
  return text;
}

void PrintFirst(auto samples) { std::cout << (*samples.begin()).header().source() << '\n'; }

void Probe(const std::string& command, const std::string& source) {
  Client client(
      "",
      {.ca = Pem("PROBE_CA"), .certificate = Pem("PROBE_CERTIFICATE"), .key = Pem("PROBE_KEY")});
  const StreamOptions options = {.sources = {source}};
  if (command == "samples") {
    PrintFirst(client.Pointers(options));
    PrintFirst(client.Blobs());
    PrintFirst(client.Leds());
    PrintFirst(client.Poses());
    for (const auto& frame : client.Pointers(options))
      std::cout << frame.header().sequence() << '\n';
  } else if (command == "events") {
    for (const PointerEvent& event : client.PointerEvents(options))
      std::cout << std::array{"down ", "move ", "up "}.at(static_cast<int>(event.kind))
                << event.pointer.stroke() << '\n';
  } else if (command == "settings") {
    using List = std::vector<SettingValue>;
    const List masks(1, List{1, 2, 3, 4});
    std::cout << get<double>(client.Set(
                     source,
                     {{"frame_rate", 60}, {"ir_ring", true}, {"masks", masks}})["frame_rate"])
              << '\n';
    std::cout << get<double>(get<List>(get<List>(client.Settings(source)["masks"])[0])[3]) << '\n';
    std::cout << get<double>(client.Set(source, {{"frame_rate", nullptr}})["frame_rate"]) << '\n';
    client.Set(source, {{"threshold", 999}});
  } else if (command == "projection") {
    v1::Vector3 eye;
    eye.set_x(0.3);
    eye.set_y(-0.2);
    eye.set_z(1.5);
    v1::WallSize wall;
    wall.set_width(2);
    wall.set_height(1);
    for (const double each : OffAxisProjection(eye, wall, 0.5, 10)) std::cout << each << '\n';
  } else if (command == "clock") {
    std::cout << Milliseconds(client.ClockOffset()).count() << '\n';
  } else if (command == "latest") {
    Latest head(client.Poses(options));
    for (std::string line; std::getline(std::cin, line);) {
      const std::optional<v1::Pose> pose = head.Get();
      const auto now = std::chrono::system_clock::now();
      if (pose)
        std::cout << pose->header().sequence() << ' '
                  << Milliseconds(now - ToTimePoint(pose->header().capture_time())).count();
      std::cout << (pose ? "\n" : "none\n");
    }
  }
}

}  // namespace
}  // namespace blinktrack::test

// NOLINTNEXTLINE(bugprone-exception-escape): any other exception is to fail the test.
int main(int /*argc*/, char** argv) try {
  std::cout << std::unitbuf;
  blinktrack::test::Probe(argv[1], argv[2]);
} catch (const blinktrack::ClientError& error) {
  std::cout << "error " << error.code() << ' ' << error.what() << '\n';
}
