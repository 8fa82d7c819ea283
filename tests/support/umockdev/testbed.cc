#include "tests/support/umockdev/testbed.h"

#include <unistd.h>
#include <stdexcept>

namespace blinktrack::test {
namespace {

void ThrowIf(GError* error) {
  if (error != nullptr) throw std::runtime_error(error->message);
}

gboolean OnIoctl(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* caller, gpointer node) {
  UMockdevIoctlData* argument = umockdev_ioctl_client_get_arg(caller);
  g_object_ref(argument);
  const int result = static_cast<DeviceNode*>(node)->Ioctl(
      caller, umockdev_ioctl_client_get_request(caller), CallerMemory(argument));
  umockdev_ioctl_client_complete(caller, result < 0 ? -1 : result, result < 0 ? -result : 0);
  return TRUE;
}

gboolean OnRead(UMockdevIoctlBase* /*handler*/, UMockdevIoctlClient* caller, gpointer node) {
  UMockdevIoctlData* buffer = umockdev_ioctl_client_get_arg(caller);
  g_object_ref(buffer);
  const int result = static_cast<DeviceNode*>(node)->Read(CallerMemory(buffer).bytes());
  umockdev_ioctl_client_complete(caller, result < 0 ? -1 : result, result < 0 ? -result : 0);
  return TRUE;
}

}  // namespace

CallerMemory CallerMemory::Dereference(size_t offset, size_t size) const {
  GError* error = nullptr;
  UMockdevIoctlData* target = umockdev_ioctl_data_resolve(data_.get(), offset, size, &error);
  ThrowIf(error);
  return CallerMemory(target);
}

void CallerMemory::SetPointer(size_t offset, const CallerMemory& target) const {
  umockdev_ioctl_data_set_ptr(data_.get(), offset, target.data_.get());
}

Testbed::Testbed() : testbed_(umockdev_testbed_new()) {
  if (umockdev_in_mock_environment() == FALSE) {
    throw std::runtime_error("run this test through ctest, or under umockdev-wrapper");
  }
}

Testbed::~Testbed() { g_object_unref(testbed_); }

void Testbed::Add(const std::string& description) {
  GError* error = nullptr;
  umockdev_testbed_add_from_string(testbed_, description.c_str(), &error);
  ThrowIf(error);
}

void Testbed::MakeReadable(const std::string& path) {
  // The node is a terminal whose reads are intercepted, so this line is never taken from it.
  if (write(umockdev_testbed_get_dev_fd(testbed_, path.c_str()), "\n", 1) != 1) {
    throw std::runtime_error("cannot write to " + path);
  }
}

std::string Testbed::RealPath(const std::string& path) const {
  const std::unique_ptr<gchar, decltype(&g_free)> root(umockdev_testbed_get_root_dir(testbed_),
                                                       g_free);
  return root.get() + path;
}

void Testbed::Attach(const std::string& path, DeviceNode& node) {
  UMockdevIoctlBase* handler = umockdev_ioctl_base_new();
  g_signal_connect(handler, "handle-ioctl", G_CALLBACK(OnIoctl), &node);
  g_signal_connect(handler, "handle-read", G_CALLBACK(OnRead), &node);
  GError* error = nullptr;
  umockdev_testbed_attach_ioctl(testbed_, path.c_str(), handler, &error);
  g_object_unref(handler);
  ThrowIf(error);
}

}  // namespace blinktrack::test
