#include "device-backends/transport/aravis/fake_device.h"
#include "device-backends/transport/aravis/devices.h"

namespace blinktrack::aravis {
namespace {

// The fake camera fires its own triggers. At this rate the sensor's wait for a pulse sets the pace.
constexpr double kOwnTriggerHz = 10'000;

}  // namespace

FakeDevice::FakeDevice(FakeSensor sensor)
    : sensor_(std::move(sensor)),
      device_(OpenFakeDevice()),
      camera_(arv_fake_device_get_fake_camera(ARV_FAKE_DEVICE(device_.get()))) {
  for (const uint32_t address :
       {ARV_FAKE_CAMERA_REGISTER_SENSOR_WIDTH, ARV_FAKE_CAMERA_REGISTER_WIDTH})
    arv_fake_camera_write_register(camera_, address, FakeExposure::kSensorWidth);
  for (const uint32_t address :
       {ARV_FAKE_CAMERA_REGISTER_SENSOR_HEIGHT, ARV_FAKE_CAMERA_REGISTER_HEIGHT})
    arv_fake_camera_write_register(camera_, address, FakeExposure::kSensorHeight);
  arv_fake_camera_set_trigger_frequency(camera_, kOwnTriggerHz);
  arv_fake_camera_set_fill_pattern(camera_, Fill, this);
}

void FakeDevice::Fill(ArvBuffer* buffer, void* context, uint32_t exposure_us, uint32_t gain,
                      ArvPixelFormat format) {
  const auto& self = *static_cast<FakeDevice*>(context);
  // Aravis offers no writable pointer, so each buffer carries its own memory as user data.
  auto* memory = static_cast<uint8_t*>(
      const_cast<void*>(arv_buffer_get_user_data(buffer)));  // NOLINT(*-const-cast)
  FakeExposure exposure = {
      .bytes = {memory, arv_fake_camera_get_payload(self.camera_)},
      .bytes_per_pixel = static_cast<int>(ARV_PIXEL_FORMAT_BIT_PER_PIXEL(format) / 8),
      .exposure_us = 1.0 * exposure_us,
      .gain = 1.0 * gain,
      .triggered = arv_fake_camera_is_in_free_running_mode(self.camera_) == 0};
  // The buffer's own region cannot be read until it is filled.
  for (const auto& [field, address] : {std::pair(&exposure.x, ARV_FAKE_CAMERA_REGISTER_X_OFFSET),
                                       {&exposure.y, ARV_FAKE_CAMERA_REGISTER_Y_OFFSET},
                                       {&exposure.width, ARV_FAKE_CAMERA_REGISTER_WIDTH},
                                       {&exposure.height, ARV_FAKE_CAMERA_REGISTER_HEIGHT}}) {
    uint32_t value = 0;
    arv_fake_camera_read_register(self.camera_, address, &value);
    *field = static_cast<int>(value);
  }
  std::optional<uint64_t> timestamp_ns;
  while (self.streaming_ && !timestamp_ns) timestamp_ns = self.sensor_(exposure);
  arv_buffer_set_timestamp(buffer, timestamp_ns.value_or(0));
  arv_buffer_set_system_timestamp(buffer, 1000 * g_get_real_time());
}

}  // namespace blinktrack::aravis
