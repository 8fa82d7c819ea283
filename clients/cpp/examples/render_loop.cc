// Reads a head's newest pose once a frame, as a renderer would, and says how old it is.
//
//   render_loop [SOURCE]
#include <blinktrack/client.h>

#include <iostream>
#include <thread>

int main(int argc, char** argv) try {
  using std::chrono::milliseconds;
  blinktrack::Client client;
  const std::chrono::nanoseconds offset = client.ClockOffset();
  blinktrack::Latest head(client.Poses({.sources = {argc > 1 ? argv[1] : "dk2"}}));
  while (true) {
    if (const auto pose = head.Get()) {
      const auto age = std::chrono::system_clock::now() + offset -
                       blinktrack::ToTimePoint(pose->header().capture_time());
      std::cout << "yaw " << pose->yaw() << ", " << age / milliseconds(1) << " ms old\n"
                << std::flush;
    }
    std::this_thread::sleep_for(milliseconds(16));
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
