// Aravis's in-process fake camera, whose pictures a FakeSensor draws.
#pragma once

#include <atomic>

#include "device-backends/transport/aravis/glib.h"
#include "device-backends/transport/genicam.h"

namespace blinktrack::aravis {

// It must outlive the device's streams.
class FakeDevice {
 public:
  explicit FakeDevice(FakeSensor sensor);

  ArvDevice* device() const { return device_.get(); }
  // While this is false, the stream's thread does not wait for a trigger, so it can be joined.
  void SetStreaming(bool streaming) { streaming_ = streaming; }

 private:
  static void Fill(ArvBuffer* buffer, void* context, uint32_t exposure_us, uint32_t gain,
                   ArvPixelFormat format);

  const FakeSensor sensor_;
  const Owned<ArvDevice> device_;
  ArvFakeCamera* const camera_;
  std::atomic<bool> streaming_ = false;
};

}  // namespace blinktrack::aravis
