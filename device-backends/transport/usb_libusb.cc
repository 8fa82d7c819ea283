// UsbBus and UsbConnection, implemented with libusb.
#include <libusb.h>

#include <algorithm>
#include <array>
#include <deque>
#include <map>
#include <utility>

#include <fcntl.h>
#include <unistd.h>
#include "device-backends/transport/system_error.h"
#include "device-backends/transport/usb.h"

namespace blinktrack {
namespace {

using namespace std::chrono_literals;

// Each frame completes one read, so eight reads cover a host stall of 65 ms at 120 Hz.
constexpr size_t kReadsInFlight = 8;
// A multiple of every bulk packet size, or a full packet could overflow the buffer.
constexpr int kReadBytes = 16384;
constexpr int kSingleReadBytes = 512;
constexpr unsigned kWriteTimeoutMs = 250;
constexpr Duration kCancelTimeout = 500ms;
constexpr int kInterface = 0;

using Context = std::shared_ptr<libusb_context>;
using Handle = std::unique_ptr<libusb_device_handle, decltype(&libusb_close)>;
using DeviceReference = std::unique_ptr<libusb_device, decltype(&libusb_unref_device)>;

absl::Status UsbError(int code) {
  switch (code) {
    case LIBUSB_ERROR_NO_DEVICE:
      return absl::NotFoundError("the device was unplugged. Plug it in again.");
    case LIBUSB_ERROR_ACCESS:
      return absl::PermissionDeniedError(
          "permission denied. Install 70-blinktrack.rules and replug it.");
    case LIBUSB_ERROR_BUSY:
      return absl::AlreadyExistsError(
          "it is in use. Close the program that has it, or remove the second [[device]] for it.");
    case LIBUSB_ERROR_TIMEOUT:
      return absl::DeadlineExceededError("the device does not take commands. Replug it.");
    default:
      return absl::UnavailableError(fmt::format(
          "USB failed with {}. Check the cable and the hub's power.", libusb_error_name(code)));
  }
}

// libusb reports a cgroup's refusal as an I/O error, so the node is opened again to find the cause.
absl::Status OpenError(int code, libusb_device* device) {
  if (code != LIBUSB_ERROR_IO) return UsbError(code);
  const std::string node = fmt::format("/dev/bus/usb/{:03}/{:03}", libusb_get_bus_number(device),
                                       libusb_get_device_address(device));
  const int fd = open(node.c_str(), O_RDWR | O_CLOEXEC);
  if (const int error = errno; fd < 0) return DeviceError("open " + node, error);
  close(fd);
  return UsbError(code);
}

int ErrorOf(libusb_transfer_status status) {
  switch (status) {
    case LIBUSB_TRANSFER_NO_DEVICE:
      return LIBUSB_ERROR_NO_DEVICE;
    case LIBUSB_TRANSFER_STALL:
      return LIBUSB_ERROR_PIPE;
    case LIBUSB_TRANSFER_OVERFLOW:
      return LIBUSB_ERROR_OVERFLOW;
    default:
      return LIBUSB_ERROR_IO;
  }
}

std::string PortOf(libusb_device* device) {
  std::array<uint8_t, 7> hops{};  // The deepest that USB allows.
  const int depth = libusb_get_port_numbers(device, hops.data(), hops.size());
  std::string port = std::to_string(libusb_get_bus_number(device));
  for (int i = 0; i < depth; ++i) port += fmt::format("{}{}", i == 0 ? '-' : '.', hops.at(i));
  return port;
}

// The reads of one stream. libusb holds pointers into it while any of them is in flight.
struct ReadQueue {
  struct Slot {
    std::unique_ptr<libusb_transfer, decltype(&libusb_free_transfer)> transfer{
        libusb_alloc_transfer(0), libusb_free_transfer};
    std::array<uint8_t, kReadBytes> buffer{};
    ReadQueue* queue = nullptr;
    Time arrival;
    bool in_flight = false;
  };

  static void LIBUSB_CALL OnFinished(libusb_transfer* transfer) {
    auto* slot = static_cast<Slot*>(transfer->user_data);
    slot->arrival = Now();
    slot->in_flight = false;
    slot->queue->finished.push_back(slot);
  }

  bool AnyInFlight() const { return std::ranges::any_of(slots, &Slot::in_flight); }

  std::array<Slot, kReadsInFlight> slots;
  std::deque<Slot*> finished;
  Slot* dequeued = nullptr;
};

class LibusbConnection : public UsbConnection {
 public:
  LibusbConnection(Context context, Handle handle)
      : context_(std::move(context)), handle_(std::move(handle)) {}

  ~LibusbConnection() override {
    CancelReads();
    libusb_release_interface(handle_.get(), kInterface);
  }

  absl::Status Write(uint8_t endpoint, ByteSpan bytes) override {
    Bytes copy(bytes.begin(), bytes.end());  // libusb takes no const buffer.
    int written = 0;
    const int code = libusb_bulk_transfer(handle_.get(), endpoint, copy.data(),
                                          static_cast<int>(copy.size()), &written, kWriteTimeoutMs);
    if (code != 0) return Failure(code, endpoint);
    return std::cmp_equal(written, copy.size()) ? absl::OkStatus() : UsbError(LIBUSB_ERROR_IO);
  }

  absl::StatusOr<Bytes> Read(uint8_t endpoint, Duration timeout) override {
    Bytes bytes(kSingleReadBytes);
    int read = 0;
    // To libusb, a timeout of 0 means for ever.
    const auto timeout_ms = static_cast<unsigned>(std::max<int64_t>(1, timeout / 1ms));
    const int code = libusb_bulk_transfer(handle_.get(), endpoint, bytes.data(), kSingleReadBytes,
                                          &read, timeout_ms);
    if (code != 0 && code != LIBUSB_ERROR_TIMEOUT) return Failure(code, endpoint);
    bytes.resize(read);
    return bytes;
  }

  absl::Status StartStream(uint8_t endpoint) override {
    CancelReads();
    reads_ = std::make_unique<ReadQueue>();
    for (ReadQueue::Slot& slot : reads_->slots) {
      if (!slot.transfer) return UsbError(LIBUSB_ERROR_NO_MEM);
      slot.queue = reads_.get();
      libusb_fill_bulk_transfer(slot.transfer.get(), handle_.get(), endpoint, slot.buffer.data(),
                                kReadBytes, ReadQueue::OnFinished, &slot, /*timeout=*/0);
      RETURN_IF_ERROR(Submit(slot));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::optional<UsbTransfer>> NextTransfer(Time deadline) override {
    if (!reads_) return absl::FailedPreconditionError("no USB stream is started.");
    if (auto* slot = std::exchange(reads_->dequeued, nullptr)) RETURN_IF_ERROR(Submit(*slot));
    while (reads_->finished.empty()) {
      if (Now() >= deadline) return std::nullopt;
      RETURN_IF_ERROR(HandleEvents(deadline));
    }
    ReadQueue::Slot* slot = reads_->dequeued = reads_->finished.front();
    reads_->finished.pop_front();
    const libusb_transfer& transfer = *slot->transfer;
    if (transfer.status != LIBUSB_TRANSFER_COMPLETED) {
      return Failure(ErrorOf(transfer.status), transfer.endpoint);
    }
    return UsbTransfer{slot->arrival, ByteSpan(slot->buffer).first(transfer.actual_length)};
  }

  void StopStream() override { CancelReads(); }

 private:
  // A stalled endpoint stays stalled, even for the next program, until it is cleared.
  absl::Status Failure(int code, uint8_t endpoint) {
    if (code == LIBUSB_ERROR_PIPE) libusb_clear_halt(handle_.get(), endpoint);
    return UsbError(code);
  }

  static absl::Status Submit(ReadQueue::Slot& slot) {
    const int code = libusb_submit_transfer(slot.transfer.get());
    slot.in_flight = code == 0;
    return code == 0 ? absl::OkStatus() : UsbError(code);
  }

  absl::Status HandleEvents(Time deadline) {
    const Duration left = std::max(Duration::zero(), deadline - Now());
    timeval timeout = {.tv_sec = left / 1s, .tv_usec = left % 1s / 1us};
    const int code = libusb_handle_events_timeout_completed(context_.get(), &timeout, nullptr);
    return code == 0 || code == LIBUSB_ERROR_INTERRUPTED ? absl::OkStatus() : UsbError(code);
  }

  void CancelReads() {
    if (!reads_) return;
    for (ReadQueue::Slot& slot : reads_->slots) {
      if (slot.in_flight) libusb_cancel_transfer(slot.transfer.get());
    }
    const Time deadline = Now() + kCancelTimeout;
    while (reads_->AnyInFlight() && Now() < deadline) HandleEvents(deadline).IgnoreError();
    // Buffers that the kernel has not given back are leaked, since it may yet write to them.
    if (reads_->AnyInFlight()) std::ignore = reads_.release();
    reads_.reset();
  }

  Context context_;
  Handle handle_;
  std::unique_ptr<ReadQueue> reads_;
};

class LibusbBus : public UsbBus {
 public:
  absl::StatusOr<std::vector<std::string>> Find(UsbId id) override {
    // Makes a new context, which scans sysfs. An existing one finds new devices through udev's
    // events, which may not reach a container.
    found_.clear();
    libusb_context* context = nullptr;
    if (const int code = libusb_init(&context); code != 0) {
      return absl::NotFoundError(
          fmt::format("this machine shows no USB ({}). In a container, pass /dev/bus/usb through.",
                      libusb_error_name(code)));
    }
    context_ = Context(context, libusb_exit);

    libusb_device** list = nullptr;
    const ssize_t count = libusb_get_device_list(context, &list);
    if (count < 0) return UsbError(static_cast<int>(count));
    for (libusb_device* device : std::span(list, count)) {
      libusb_device_descriptor descriptor{};
      if (libusb_get_device_descriptor(device, &descriptor) == 0 &&
          id == UsbId{descriptor.idVendor, descriptor.idProduct}) {
        found_.emplace(PortOf(device),
                       DeviceReference(libusb_ref_device(device), libusb_unref_device));
      }
    }
    libusb_free_device_list(list, /*unref_devices=*/1);

    std::vector<std::string> ports;
    ports.reserve(found_.size());
    for (const auto& [port, device] : found_) ports.push_back(port);
    return ports;
  }

  absl::StatusOr<std::unique_ptr<UsbConnection>> Open(const std::string& port) override {
    libusb_device_handle* opened = nullptr;
    if (const int code = libusb_open(found_.at(port).get(), &opened); code != 0) {
      return OpenError(code, found_.at(port).get());
    }
    Handle handle(opened, libusb_close);
    if (const int code = libusb_claim_interface(opened, kInterface); code != 0) {
      return UsbError(code);
    }
    return std::make_unique<LibusbConnection>(context_, std::move(handle));
  }

 private:
  Context context_;
  std::map<std::string, DeviceReference> found_;
};

}  // namespace

std::unique_ptr<UsbBus> SystemUsbBus() { return std::make_unique<LibusbBus>(); }

}  // namespace blinktrack
