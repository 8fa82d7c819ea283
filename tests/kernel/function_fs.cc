#include "tests/kernel/function_fs.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <system_error>

namespace blinktrack::test {
namespace {

UniqueFd OpenOrThrow(const std::filesystem::path& path) {
  UniqueFd file(open(path.c_str(), O_RDWR));
  if (file.get() < 0) throw std::system_error(errno, std::generic_category(), path);
  return file;
}

Bytes Words(std::initializer_list<size_t> words) {
  Bytes bytes;
  for (const size_t word : words) {
    for (int shift = 0; shift < 32; shift += 8) bytes.push_back(word >> shift);
  }
  return bytes;
}

void Append(const Bytes& more, Bytes& bytes) {
  bytes.insert(bytes.end(), more.begin(), more.end());
}

}  // namespace

FunctionFs::FunctionFs(const std::filesystem::path& folder, uint8_t interface_class,
                       const Bytes& class_descriptor, const std::vector<Endpoint>& endpoints)
    : control_(OpenOrThrow(folder / "ep0")) {
  Bytes descriptors;
  for (const bool high_speed : {false, true}) {
    Append({USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, 0, 0, static_cast<uint8_t>(endpoints.size()),
            interface_class, 0, 0, 0},
           descriptors);
    Append(class_descriptor, descriptors);
    for (uint8_t number = 1; const auto& [direction, type] : endpoints) {
      const bool bulk = type == USB_ENDPOINT_XFER_BULK;
      const int packet_bytes = bulk && high_speed ? 512 : 64;
      const uint8_t one_millisecond = high_speed ? 4 : 1;
      Append({USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, static_cast<uint8_t>(direction | number++),
              type, static_cast<uint8_t>(packet_bytes), static_cast<uint8_t>(packet_bytes >> 8),
              bulk ? uint8_t{0} : one_millisecond},
             descriptors);
    }
  }
  const size_t count = 1 + endpoints.size() + (class_descriptor.empty() ? 0 : 1);
  Bytes block = Words({FUNCTIONFS_DESCRIPTORS_MAGIC_V2, 20 + descriptors.size(),
                       FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC, count, count});
  Append(descriptors, block);
  for (const Bytes& bytes : {block, Words({FUNCTIONFS_STRINGS_MAGIC, 16, 0, 0})}) {
    if (write(control_.get(), bytes.data(), bytes.size()) < 0)
      throw std::system_error(errno, std::generic_category(), "descriptors");
  }
  for (size_t number = 1; number <= endpoints.size(); ++number)
    endpoints_.push_back(OpenOrThrow(folder / ("ep" + std::to_string(number))));
}

void FunctionFs::Serve(const ControlHandler& handler) const {
  while (true) {
    usb_functionfs_event event{};
    if (read(control_.get(), &event, sizeof event) < 0 || event.type != FUNCTIONFS_SETUP) continue;
    const usb_ctrlrequest& request = event.u.setup;
    Bytes data(request.wLength);
    if ((request.bRequestType & USB_DIR_IN) == 0) {
      if (read(control_.get(), data.data(), data.size()) >= 0) handler(request, data);
    } else if (const std::optional<Bytes> answer = handler(request, {})) {
      std::ignore = write(control_.get(), answer->data(), std::min(answer->size(), data.size()));
    } else {
      std::ignore = read(control_.get(), data.data(), 0);  // The wrong direction stalls.
    }
  }
}

std::map<uint8_t, int> FunctionFs::FilesByAddress() const {
  std::map<uint8_t, int> files;
  for (const UniqueFd& endpoint : endpoints_) {
    usb_endpoint_descriptor descriptor{};
    if (ioctl(endpoint.get(), FUNCTIONFS_ENDPOINT_DESC, &descriptor) == 0)
      files.emplace(descriptor.bEndpointAddress, endpoint.get());
  }
  return files;
}

}  // namespace blinktrack::test
