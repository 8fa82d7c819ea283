#include "clients/cli/quit_key.h"

#include <poll.h>
#include <unistd.h>

#include <csignal>

namespace blinktrack::cli {
namespace {

constexpr int kKeyPollMs = 50;

// A terminal that controls no process, as in a test, has no foreground group.
bool IsInBackground() {
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

void ReadKeys(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, kKeyPollMs) <= 0) continue;
    char key = 0;
    if (IsInBackground() || read(STDIN_FILENO, &key, 1) != 1) return;
    if (key == 'q' || key == 'Q') kill(getpid(), SIGINT);
  }
}

}  // namespace

QuitKey::QuitKey() {
  if (IsInBackground() || tcgetattr(STDIN_FILENO, &saved_) != 0) return;
  termios unbuffered = saved_;
  unbuffered.c_lflag &= ~(ICANON | ECHO);
  unbuffered.c_cc[VMIN] = 1;
  tcsetattr(STDIN_FILENO, TCSANOW, &unbuffered);
  reader_ = std::jthread(ReadKeys);
}

QuitKey::~QuitKey() {
  if (reader_.joinable() && !IsInBackground()) tcsetattr(STDIN_FILENO, TCSANOW, &saved_);
}

}  // namespace blinktrack::cli
