// HidConnection, implemented with hidapi.
#include <hidapi.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <map>
#include <mutex>
#include <utility>

#include "device-backends/base/text.h"
#include "device-backends/transport/hid.h"
#include "device-backends/transport/system_error.h"

namespace blinktrack {
namespace {

class HidapiConnection : public HidConnection {
 public:
  HidapiConnection(hid_device* device, std::string serial)
      : device_(device, hid_close), serial_(std::move(serial)) {}

  std::string serial() const override { return serial_; }

  absl::StatusOr<Bytes> GetFeature(uint8_t id, size_t size) override {
    Bytes report(size);
    report[0] = id;
    const int read = hid_get_feature_report(device_.get(), report.data(), size);
    if (const int error = errno; read < 0) {
      return DeviceError(fmt::format("read feature report 0x{:02x}", id), error);
    }
    report.resize(std::min<size_t>(size, read));
    return report;
  }

  absl::Status SetFeature(ByteSpan report) override {
    if (hid_send_feature_report(device_.get(), report.data(), report.size()) >= 0) {
      return absl::OkStatus();
    }
    const int error = errno;
    return DeviceError(fmt::format("write feature report 0x{:02x}", report[0]), error);
  }

  absl::StatusOr<ByteSpan> Read(Time deadline) override {
    const auto timeout = std::chrono::ceil<std::chrono::milliseconds>(deadline - Now());
    errno = 0;
    const int read = hid_read_timeout(device_.get(), buffer_.data(), buffer_.size(),
                                      std::max(0, static_cast<int>(timeout.count())));
    if (read >= 0) return ByteSpan(buffer_).first(read);
    if (errno == EINTR) return ByteSpan();
    // hidraw fails a read only once the device has gone.
    return DeviceError("read a report", ENODEV);
  }

 private:
  std::unique_ptr<hid_device, decltype(&hid_close)> device_;
  std::string serial_;
  std::array<uint8_t, 64> buffer_{};  // The most that a full-speed interrupt transfer holds.
};

std::string AsciiOf(const wchar_t* text) {
  std::string ascii;
  for (; text != nullptr && *text != 0; ++text) {
    ascii += *text >= ' ' && *text <= '~' ? static_cast<char>(*text) : '?';
  }
  return ascii;
}

absl::StatusOr<std::unique_ptr<HidConnection>> OpenHid(UsbId id,
                                                       const std::optional<std::string>& wanted) {
  static std::mutex mutex;  // hidapi keeps the errors of these calls in one global.
  const std::scoped_lock lock(mutex);
  const std::unique_ptr<hid_device_info, decltype(&hid_free_enumeration)> list(
      hid_enumerate(id.vendor, id.product), hid_free_enumeration);
  std::map<std::string, std::string> serials_by_path;
  std::vector<std::string> serials;
  for (const hid_device_info* found = list.get(); found != nullptr; found = found->next) {
    const std::string& serial = serials.emplace_back(AsciiOf(found->serial_number));
    if (wanted.value_or(serial) == serial) serials_by_path[found->path] = serial;
  }
  if (serials.empty()) {
    return absl::NotFoundError(
        fmt::format("USB {} is not present. Plug it in and switch it on.", id.ToString()));
  }
  if (serials_by_path.size() != 1) {
    return absl::NotFoundError(
        fmt::format("USB {} is present with serial {}. Set `serial` to one of those.",
                    id.ToString(), Listed(serials)));
  }
  const auto& [path, serial] = *serials_by_path.begin();
  hid_device* device = hid_open_path(path.c_str());
  if (const int error = errno; device == nullptr) return DeviceError("open " + path, error);
  return std::make_unique<HidapiConnection>(device, serial);
}

}  // namespace

HidOpener SystemHid(UsbId id, std::optional<std::string> serial) {
  return [id, serial = std::move(serial)] { return OpenHid(id, serial); };
}

}  // namespace blinktrack
