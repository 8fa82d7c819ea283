// SerialConnection, implemented with Boost.Asio.

// Boost 1.74's Asio uses std::exchange without including it.
#include <utility>
// <utility> must stay first, so this comment keeps it out of the sorted block below.
#include <fcntl.h>
#include <linux/serial.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>

#include <boost/asio/io_context.hpp>
#include <boost/asio/serial_port.hpp>
#include <boost/asio/write.hpp>

#include "device-backends/transport/serial.h"
#include "device-backends/transport/system_error.h"

namespace blinktrack {
namespace {

namespace asio = boost::asio;
using ErrorCode = boost::system::error_code;

// Holds all that the kernel buffers for a stalled reader, so that a backlog comes in one read.
constexpr size_t kMaxSerialReadBytes = 1 << 17;
// Allowed for a write or a drain, beyond its time on the wire.
constexpr Duration kWriteTimeoutMargin = std::chrono::milliseconds(500);

class AsioSerial : public SerialConnection {
 public:
  static absl::StatusOr<std::unique_ptr<SerialConnection>> Open(const std::string& path) {
    const int fd = open(path.c_str(), O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (const int error = errno; fd < 0) {
      if (error != EACCES) return DeviceError("open " + path, error);
      return absl::PermissionDeniedError(fmt::format(
          "cannot open {}: permission denied. Add the server's user to the group dialout.", path));
    }
    auto serial = std::make_unique<AsioSerial>(path);
    if (absl::Status claimed = serial->Claim(fd); !claimed.ok()) {
      close(fd);
      return claimed;
    }
    return serial;
  }

  explicit AsioSerial(std::string path) : path_(std::move(path)) {}

  ~AsioSerial() override {
    if (!port_.is_open()) return;
    // tcdrain alone would wait for ever on an adapter that has hung.
    const int fd = port_.native_handle();
    int queued = 0;
    const Time limit = Now() + kWriteTimeoutMargin;
    while (ioctl(fd, TIOCOUTQ, &queued) == 0 && queued > 0 && Now() < limit) {
      SleepUntil(Now() + std::chrono::milliseconds(2));
    }
    queued > 0 ? tcflush(fd, TCOFLUSH) : tcdrain(fd);  // NOLINT(concurrency-mt-unsafe)
    ioctl(fd, TIOCNXCL);
  }

  absl::Status SetBaud(int baud) override {
    ErrorCode error;
    if (port_.set_option(asio::serial_port::baud_rate(baud), error)) {
      return Failure(fmt::format("set {} baud on", baud), error);
    }
    baud_ = baud;
    return absl::OkStatus();
  }

  absl::Status Write(ByteSpan bytes) override {
    outgoing_.assign(bytes.begin(), bytes.end());
    written_.reset();
    asio::async_write(port_, asio::buffer(outgoing_),
                      [this](ErrorCode error, size_t /*size*/) { written_ = error; });
    RunUntil(Now() + kWriteTimeoutMargin + FromSeconds(ToSeconds(ByteTime(baud_) * bytes.size())),
             [this] { return written_.has_value(); });
    const ErrorCode error = written_.value_or(asio::error::timed_out);
    return error ? Failure("write to", error) : absl::OkStatus();
  }

  absl::StatusOr<ByteSpan> Read(Time deadline) override {
    StartRead();
    RunUntil(deadline, [this] { return !received_.empty() || read_error_; });
    while (!reading_ && !read_error_ && received_.size() < kMaxSerialReadBytes) {
      StartRead();
      context_.restart();
      context_.poll();
    }
    if (received_.empty() && read_error_) return Failure("read", read_error_);
    last_read_.clear();
    last_read_.swap(received_);
    return last_read_;
  }

 private:
  // Takes the lock first, so that a second server cannot change the first one's port settings.
  // TIOCEXCL keeps out programs that take no lock, unless they run as root.
  absl::Status Claim(int fd) {
    termios mode{};
    if (tcgetattr(fd, &mode) != 0) {
      return absl::FailedPreconditionError(
          fmt::format("{} is not a serial port. Look in /dev/serial/by-id.", path_));
    }
    if (flock(fd, LOCK_EX | LOCK_NB) != 0) return DeviceError("open " + path_, EBUSY);
    cfmakeraw(&mode);
    mode.c_iflag &= ~(IXOFF | IXANY);
    // With HUPCL, DTR would fall at each close, and many boards restart when it rises again.
    mode.c_cflag = (mode.c_cflag & ~(CRTSCTS | CSTOPB | HUPCL)) | CLOCAL | CREAD;
    if (tcsetattr(fd, TCSANOW, &mode) != 0) {
      const int error = errno;
      return DeviceError("set up " + path_, error);
    }
    // An FTDI adapter otherwise holds bytes back for up to 16 ms.
    if (serial_struct serial{}; ioctl(fd, TIOCGSERIAL, &serial) == 0) {
      serial.flags |= ASYNC_LOW_LATENCY;
      ioctl(fd, TIOCSSERIAL, &serial);
    }
    tcflush(fd, TCIFLUSH);  // Earlier input has no known arrival time.
    if (ErrorCode error; port_.assign(fd, error)) return Failure("open", error);
    ioctl(fd, TIOCEXCL);
    return absl::OkStatus();
  }

  void StartRead() {
    if (read_error_ || std::exchange(reading_, true)) return;
    port_.async_read_some(asio::buffer(chunk_), [this](ErrorCode error, size_t size) {
      reading_ = false;
      read_error_ = error;
      received_.insert(received_.end(), chunk_.begin(), chunk_.begin() + size);
    });
  }

  // Polls once more after the deadline, in case this thread was late and the device was not.
  void RunUntil(Time deadline, const std::function<bool()>& done) {
    for (bool late = false; !done() && !late;) {
      late = Now() >= deadline;
      context_.restart();
      late ? context_.poll() : context_.run_one_until(ToSteady(deadline));
    }
  }

  absl::Status Failure(std::string_view doing, ErrorCode error) const {
    const bool gone = error == asio::error::eof || error.value() == EIO;
    return DeviceError(fmt::format("{} {}", doing, path_), gone ? ENODEV : error.value());
  }

  std::string path_;
  int baud_ = 9600;
  std::array<uint8_t, 4096> chunk_{};
  Bytes received_;
  Bytes last_read_;
  Bytes outgoing_;
  bool reading_ = false;
  ErrorCode read_error_;
  std::optional<ErrorCode> written_;
  asio::io_context context_{1};
  asio::serial_port port_{context_};
};

}  // namespace

SerialOpener SystemSerial(std::string path) {
  return [path = std::move(path)] { return AsioSerial::Open(path); };
}

}  // namespace blinktrack
