#include "tests/system/serial_cable.h"

#include <fcntl.h>
#include <poll.h>
#include <pty.h>
#include <unistd.h>

namespace blinktrack::test {

SerialCable::SerialCable(std::shared_ptr<SerialPeripheral> peripheral)
    : peripheral_(std::move(peripheral)) {
  PlugIn();
}

void SerialCable::PlugIn() {
  std::array<char, 64> name{};
  termios mode{};  // No echo, which a real port would not give before it is opened.
  if (openpty(&pty_master_, &pty_slave_, name.data(), &mode, nullptr) != 0)
    throw std::runtime_error("no pty");
  fcntl(pty_master_, F_SETFL, O_NONBLOCK);
  for (const int fd : {pty_master_, pty_slave_}) fcntl(fd, F_SETFD, FD_CLOEXEC);
  std::filesystem::create_symlink(name.data(), path());
  thread_ = std::jthread([this](const std::stop_token& stop) { Pump(stop); });
}

void SerialCable::Unplug() {
  if (!thread_.joinable()) return;
  thread_ = {};
  std::filesystem::remove(path());
  close(pty_master_);
  close(pty_slave_);
}

std::string SerialCable::received() const {
  const std::scoped_lock lock(mutex_);
  return received_;
}

void SerialCable::Pump(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    pollfd readable = {.fd = pty_master_, .events = POLLIN};
    poll(&readable, 1, 2);
    Bytes bytes(512);
    bytes.resize(std::max<ssize_t>(0, read(pty_master_, bytes.data(), bytes.size())));
    if (!bytes.empty()) peripheral_->Receive(bytes, Now());
    const Bytes answer = peripheral_->Send(Now());
    // Bytes that do not fit the kernel's buffer are lost, as in a real overrun.
    if (!answer.empty()) std::ignore = write(pty_master_, answer.data(), answer.size());
    const std::scoped_lock lock(mutex_);
    received_ += TextOf(bytes);
  }
}

}  // namespace blinktrack::test
