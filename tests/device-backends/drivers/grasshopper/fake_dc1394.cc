#include "tests/device-backends/drivers/grasshopper/fake_dc1394.h"

#include <dc1394/dc1394.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include <algorithm>

namespace blinktrack::test {

FirewireMachine& Machine() {
  static FirewireMachine machine;
  return machine;
}

namespace {

struct FakeCamera : dc1394camera_t {
  std::shared_ptr<FirewirePeripheral> peripheral;
  std::unique_ptr<FirewireCamera> link;
  std::string model_name;
  bool legacy = true;
  int timer = -1;               // Readable when a frame is due.
  dc1394video_frame_t frame{};  // NOLINT(bugprone-invalid-enum-*): zeroed, as by calloc.
  bool lent = false;
};

FakeCamera& Of(dc1394camera_t* camera) { return *static_cast<FakeCamera*>(camera); }

dc1394error_t Outcome(dc1394camera_t* camera, bool ok) {
  return ok && Machine().cameras.contains(camera->guid) ? DC1394_SUCCESS : DC1394_FAILURE;
}

}  // namespace

extern "C" {

dc1394_t* dc1394_new() {
  ++Machine().handles;
  return reinterpret_cast<dc1394_t*>(&Machine());
}

void dc1394_free(dc1394_t* /*dc1394*/) { --Machine().handles; }

dc1394error_t dc1394_camera_enumerate(dc1394_t* /*dc1394*/, dc1394camera_list_t** list) {
  ++Machine().handles;
  *list = new dc1394camera_list_t{0, new dc1394camera_id_t[Machine().cameras.size()]};
  for (const auto& [guid, camera] : Machine().cameras) (*list)->ids[(*list)->num++] = {0, guid};
  return DC1394_SUCCESS;
}

void dc1394_camera_free_list(dc1394camera_list_t* list) {
  --Machine().handles;
  delete[] list->ids;
  delete list;
}

dc1394camera_t* dc1394_camera_new(dc1394_t* /*dc1394*/, uint64_t guid) {
  ++Machine().handles;
  auto* camera = new FakeCamera{};  // NOLINT(bugprone-invalid-enum-*): zeroed, as by calloc.
  camera->peripheral = Machine().cameras.at(guid);
  camera->link = EmulatedFirewire(camera->peripheral, Machine().bus)().value();
  camera->model_name = camera->link->model();
  camera->guid = guid;
  camera->model = camera->model_name.data();
  camera->bmode_capable = DC1394_TRUE;
  return camera;
}

void dc1394_camera_free(dc1394camera_t* camera) {
  --Machine().handles;
  if (Of(camera).timer >= 0) ++Machine().misuses;
  delete &Of(camera);
}

dc1394error_t dc1394_get_control_registers(dc1394camera_t* camera, uint64_t offset, uint32_t* value,
                                           uint32_t /*num_regs*/) {
  const absl::StatusOr<uint32_t> read = Of(camera).link->Read(offset);
  *value = read.value_or(0);
  return Outcome(camera, read.ok());
}

dc1394error_t dc1394_set_control_registers(dc1394camera_t* camera, uint64_t offset,
                                           const uint32_t* value, uint32_t /*num_regs*/) {
  return Outcome(camera, Of(camera).link->Write(offset, *value).ok());
}

dc1394error_t dc1394_video_set_operation_mode(dc1394camera_t* camera, dc1394operation_mode_t mode) {
  Of(camera).legacy = mode == DC1394_OPERATION_MODE_LEGACY;
  return Outcome(camera, true);
}

dc1394error_t dc1394_video_set_iso_speed(dc1394camera_t* camera, dc1394speed_t speed) {
  if (speed > DC1394_ISO_SPEED_400 && Of(camera).legacy) return DC1394_INVALID_ISO_SPEED;
  return Outcome(camera, Of(camera).link->SetSpeed(100 << speed).ok());
}

dc1394error_t dc1394_read_cycle_timer(dc1394camera_t* camera, uint32_t* cycle_timer,
                                      uint64_t* local_time) {
  *cycle_timer = EmulatedFirewireBus::CycleTimerAt(Now());
  *local_time = 0;
  return Outcome(camera, true);
}

dc1394error_t dc1394_capture_setup(dc1394camera_t* camera, uint32_t /*num_dma_buffers*/,
                                   uint32_t flags) {
  if (Of(camera).timer >= 0) return DC1394_CAPTURE_IS_RUNNING;
  if (flags != DC1394_CAPTURE_FLAGS_DEFAULT) ++Machine().misuses;
  if (!Of(camera).link->StartCapture().ok()) return DC1394_NO_BANDWIDTH;
  Of(camera).timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
  Of(camera).lent = false;
  return DC1394_SUCCESS;
}

dc1394error_t dc1394_capture_stop(dc1394camera_t* camera) {
  if (Of(camera).timer < 0) return DC1394_CAPTURE_IS_NOT_SET;
  Of(camera).link->StopCapture();
  close(std::exchange(Of(camera).timer, -1));
  return DC1394_SUCCESS;
}

int dc1394_capture_get_fileno(dc1394camera_t* camera) {
  const Duration wait = std::clamp<Duration>(Of(camera).peripheral->NextFrame() - Now(),
                                             Duration(1), std::chrono::milliseconds(999));
  const itimerspec due = {.it_value = {0, wait.count()}};
  timerfd_settime(Of(camera).timer, 0, &due, nullptr);
  return Of(camera).timer;
}

dc1394error_t dc1394_capture_dequeue(dc1394camera_t* camera, dc1394capture_policy_t policy,
                                     dc1394video_frame_t** frame) {
  FakeCamera& own = Of(camera);
  if (policy != DC1394_CAPTURE_POLICY_POLL || own.lent || own.timer < 0) ++Machine().misuses;
  *frame = nullptr;
  // A camera that has gone sends nothing, and that is no error.
  const std::optional<FirewireFrame> taken = own.link->NextFrame(Now()).value_or(std::nullopt);
  if (!taken || !Machine().cameras.contains(camera->guid)) return DC1394_SUCCESS;
  own.frame.image = const_cast<uint8_t*>(taken->image.pixels);
  own.frame.size[0] = taken->image.width;
  own.frame.size[1] = taken->image.height;
  own.frame.image_bytes = own.frame.size[0] * own.frame.size[1];
  own.lent = true;
  *frame = &own.frame;
  return DC1394_SUCCESS;
}

dc1394error_t dc1394_capture_enqueue(dc1394camera_t* camera, dc1394video_frame_t* frame) {
  if (!std::exchange(Of(camera).lent, false) || frame != &Of(camera).frame) ++Machine().misuses;
  return DC1394_SUCCESS;
}

}  // extern "C"

}  // namespace blinktrack::test
