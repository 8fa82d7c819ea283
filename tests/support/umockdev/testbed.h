// Wraps umockdev, so that the real device libraries find mock devices in /sys and /dev.
#pragma once

#include <umockdev.h>

#include <cerrno>
#include <memory>
#include <span>
#include <string>

namespace blinktrack::test {

// A copy of a block of the calling program's memory. Changes are written back when the call ends.
class CallerMemory {
 public:
  explicit CallerMemory(UMockdevIoctlData* data) : data_(data, g_object_unref) {}

  // The `size` bytes addressed by the pointer at `offset` in this block.
  CallerMemory Dereference(size_t offset, size_t size) const;
  void SetPointer(size_t offset, const CallerMemory& target) const;

  template <typename Struct>
  Struct& As() const {
    return *reinterpret_cast<Struct*>(data_->data);
  }
  std::span<uint8_t> bytes() const { return {data_->data, static_cast<size_t>(data_->data_len)}; }
  uint64_t address() const { return data_->client_addr; }

 private:
  std::shared_ptr<UMockdevIoctlData> data_;
};

// The kernel's side of a device node. Each method is called on umockdev's thread, and returns
// what the system call would, or a negated errno.
class DeviceNode {
 public:
  virtual ~DeviceNode() = default;
  virtual int Ioctl(UMockdevIoctlClient* caller, uint64_t request,
                    const CallerMemory& argument) = 0;
  virtual int Read(std::span<uint8_t> /*buffer*/) { return -EINVAL; }
};

// A mock /sys and /dev, seen by this process and its children.
class Testbed {
 public:
  Testbed();
  ~Testbed();

  // Adds a device, described in umockdev's record format.
  void Add(const std::string& description);
  // The node must outlive the testbed.
  void Attach(const std::string& path, DeviceNode& node);
  // Makes a poll of the node return at once from now on.
  void MakeReadable(const std::string& path);
  // The real location of a path in the mock /sys or /dev.
  std::string RealPath(const std::string& path) const;

 private:
  UMockdevTestbed* testbed_;
};

}  // namespace blinktrack::test
