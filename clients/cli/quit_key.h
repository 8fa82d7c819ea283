// Lets the key `q` stop a command that draws in the terminal, as Ctrl-C does.
#pragma once

#include <termios.h>

#include <thread>

namespace blinktrack::cli {

// While it lives, keys are read at once and not echoed. It does nothing unless standard input is a
// terminal and this process is in its foreground.
class QuitKey {
 public:
  QuitKey();
  ~QuitKey();
  QuitKey(const QuitKey&) = delete;

 private:
  termios saved_{};
  std::jthread reader_;
};

}  // namespace blinktrack::cli
