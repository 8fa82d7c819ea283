#pragma once

#include <umockdev.h>

#include <cerrno>
#include <memory>
#include <span>
#include <string>

namespace blinktrack::test {

// Some of the calling program's memory. Changes to it go back when the call completes.
class Memory {
 public:
  explicit Memory(UMockdevIoctlData* data) : data_(data, g_object_unref) {}

  // The memory that a pointer in this one leads to.
  Memory Follow(size_t offset, size_t size) const;
  void PointAt(size_t offset, const Memory& target) const;

  template <typename Struct>
  Struct& As() const {
    return *reinterpret_cast<Struct*>(data_->data);
  }
  std::span<uint8_t> bytes() const { return {data_->data, static_cast<size_t>(data_->data_len)}; }
  uint64_t address() const { return data_->client_addr; }

 private:
  std::shared_ptr<UMockdevIoctlData> data_;
};

// The kernel's side of a device node. It is called on umockdev's thread, and each function
// returns what the system call would, or minus an errno.
class Node {
 public:
  virtual ~Node() = default;
  virtual int Ioctl(UMockdevIoctlClient* caller, uint64_t request, const Memory& argument) = 0;
  virtual int Read(std::span<uint8_t> /*buffer*/) { return -EINVAL; }
};

// A machine of emulated devices, which the real libraries see in /sys and /dev.
class Testbed {
 public:
  Testbed();
  ~Testbed();

  // Takes umockdev's own description of a device.
  void Add(const std::string& description);
  // The node must outlive the testbed.
  void Attach(const std::string& path, Node& node);
  // Makes a poll of the node return at once from now on.
  void MakeReadable(const std::string& path);
  // Where a path of the emulated machine really is.
  std::string RealPath(const std::string& path) const;

 private:
  UMockdevTestbed* testbed_;
};

}  // namespace blinktrack::test
