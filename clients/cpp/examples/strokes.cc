// Prints where each pen comes on and goes off.
#include <blinktrack/client.h>

#include <iostream>

int main() try {
  using Kind = blinktrack::PointerEvent::Kind;
  blinktrack::Client client;
  for (const blinktrack::PointerEvent& event : client.PointerEvents()) {
    if (event.kind == Kind::kMove) continue;
    std::cout << "pen " << event.pointer.id()
              << (event.kind == Kind::kDown ? " down at " : " up at ") << event.pointer.x() << ", "
              << event.pointer.y() << '\n'
              << std::flush;
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
