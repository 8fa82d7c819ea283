// The Aravis module: a GenicamCamera on an ArvCamera and its stream.
#include <algorithm>
#include <cmath>
#include <tuple>

#include "device-backends/transport/aravis/devices.h"
#include "device-backends/transport/aravis/fake_device.h"

namespace blinktrack::aravis {
namespace {

// At 120 Hz these hold a backlog of 0.1 s.
constexpr size_t kStreamBuffers = 12;
constexpr size_t kMaxPayloadBytes = 64 << 20;
// The stamp is on the system's clock, which may have been set since.
constexpr std::chrono::seconds kMaxFrameAge{2};

// The features of the first four GenicamNumbers, which are integers with standard names.
constexpr std::array kRegionFeatures = {"Width", "Height", "OffsetX", "OffsetY"};

class Camera : public GenicamCamera {
 public:
  Camera(Owned<ArvCamera> camera, std::unique_ptr<FakeDevice> fake)
      : fake_(std::move(fake)), camera_(std::move(camera)) {
    const auto on_lost = +[](ArvDevice* /*device*/, Camera* self) { self->lost_ = true; };
    g_signal_connect(arv_camera_get_device(camera_.get()), "control-lost", G_CALLBACK(on_lost),
                     this);
    // Aravis 0.8's asynchronous mode spins on a core while it waits for small frames.
    if (is_usb()) arv_camera_uv_set_usb_mode(camera_.get(), ARV_UV_USB_MODE_SYNC);
    // This finds the largest packet that the network carries.
    if (is_gige()) arv_camera_gv_auto_packet_size(camera_.get(), nullptr);
  }

  ~Camera() override { Camera::Stop(); }

  std::optional<GenicamReading> Read(GenicamNumber feature) override {
    ArvCamera* camera = camera_.get();
    GenicamReading reading;
    Error error;
    if (feature <= GenicamNumber::kOffsetY) {
      const char* name = kRegionFeatures.at(static_cast<size_t>(feature));
      gint64 min = 0;
      gint64 max = 0;
      arv_camera_get_integer_bounds(camera, name, &min, &max, error.out());
      if (error.failed()) return std::nullopt;
      reading = {static_cast<double>(arv_camera_get_integer(camera, name, error.out())),
                 static_cast<double>(min), static_cast<double>(max),
                 static_cast<double>(arv_camera_get_integer_increment(camera, name, nullptr))};
    } else {
      const auto [get, get_bounds] =
          feature == GenicamNumber::kGain
              ? std::pair(&arv_camera_get_gain, &arv_camera_get_gain_bounds)
          : feature == GenicamNumber::kRateHz
              ? std::pair(&arv_camera_get_frame_rate, &arv_camera_get_frame_rate_bounds)
              : std::pair(&arv_camera_get_exposure_time, &arv_camera_get_exposure_time_bounds);
      get_bounds(camera, &reading.min, &reading.max, error.out());
      if (!error.failed()) reading.value = get(camera, error.out());
    }
    if (error.failed() || !std::isfinite(reading.value) || !(reading.min <= reading.max))
      return std::nullopt;
    return reading;
  }

  std::string ReadText(const char* feature) override {
    return AsciiOf(arv_camera_get_string(camera_.get(), feature, nullptr));
  }

  std::vector<std::string> ChoicesOf(const char* feature) override {
    guint count = 0;
    const char** names =
        arv_camera_dup_available_enumerations_as_strings(camera_.get(), feature, &count, nullptr);
    std::vector<std::string> choices(count);
    std::ranges::transform(std::span(names, count), choices.begin(), AsciiOf);
    g_free(static_cast<void*>(names));
    return choices;
  }

  absl::Status Write(GenicamNumber feature, double value) override {
    ArvCamera* camera = camera_.get();
    Error error;
    // A camera may have no automatic modes.
    if (feature == GenicamNumber::kExposureUs) {
      arv_camera_set_exposure_time_auto(camera, ARV_AUTO_OFF, nullptr);
      arv_camera_set_exposure_time(camera, value, error.out());
    } else if (feature == GenicamNumber::kGain) {
      arv_camera_set_gain_auto(camera, ARV_AUTO_OFF, nullptr);
      arv_camera_set_gain(camera, value, error.out());
    } else if (feature == GenicamNumber::kRateHz) {
      arv_camera_set_frame_rate(camera, value, error.out());
    } else {
      arv_camera_set_integer(camera, kRegionFeatures.at(static_cast<size_t>(feature)),
                             std::llround(value), error.out());
    }
    return error.status();
  }

  absl::Status WriteText(const char* feature, const std::string& text) override {
    Error error;
    arv_camera_set_string(camera_.get(), feature, text.c_str(), error.out());
    return error.status();
  }

  absl::Status SetTrigger(const std::string& source) override {
    Error error;
    if (!source.empty()) {
      arv_camera_set_trigger(camera_.get(), source.c_str(), error.out());
    } else if (arv_camera_is_feature_available(camera_.get(), "TriggerMode", nullptr) != 0) {
      arv_camera_clear_triggers(camera_.get(), error.out());
    }
    return error.status();
  }

  absl::StatusOr<GenicamLink> Start() override {
    Error error;
    payload_bytes_ = arv_camera_get_payload(camera_.get(), error.out());
    RETURN_IF_ERROR(error.status());
    if (payload_bytes_ == 0 || payload_bytes_ > kMaxPayloadBytes)
      return Invalid("a frame may have {} MiB at most. Lower width or height.",
                     kMaxPayloadBytes >> 20);
    if (fake_) fake_->SetStreaming(true);
    stream_.reset(arv_camera_create_stream(camera_.get(), nullptr, nullptr, error.out()));
    if (!stream_) return absl::UnavailableError(error.status().message());
    if (is_gige())
      g_object_set(stream_.get(), "socket-buffer", ARV_GV_STREAM_SOCKET_BUFFER_AUTO, nullptr);
    for (size_t i = 0; i < kStreamBuffers; ++i) {
      void* memory = g_malloc0(payload_bytes_);
      arv_stream_push_buffer(stream_.get(),
                             arv_buffer_new_full(payload_bytes_, memory, memory, g_free));
    }
    arv_camera_set_acquisition_mode(camera_.get(), ARV_ACQUISITION_MODE_CONTINUOUS, nullptr);
    arv_camera_start_acquisition(camera_.get(), error.out());
    RETURN_IF_ERROR(error.status());
    return GenicamLink{
        is_gige() ? static_cast<int>(arv_camera_gv_get_packet_size(camera_.get(), nullptr)) : 0,
        is_usb() ? payload_bytes_ : 0};
  }

  void Stop() override {
    if (!stream_) return;
    if (fake_) fake_->SetStreaming(false);
    if (!lost_) arv_camera_stop_acquisition(camera_.get(), nullptr);
    held_.reset();
    stream_.reset();
  }

  absl::StatusOr<std::optional<GenicamFrame>> NewestFrame(Duration timeout) override {
    if (lost_)
      return absl::UnavailableError(
          "the camera has stopped answering. Check its cable and its power.");
    if (held_) arv_stream_push_buffer(stream_.get(), held_.release());
    held_.reset(arv_stream_timeout_pop_buffer(
        stream_.get(), std::max<int64_t>(0, timeout / std::chrono::microseconds(1))));
    if (!held_) return std::nullopt;
    int waiting = 0;
    arv_stream_get_n_buffers(stream_.get(), nullptr, &waiting);
    GenicamFrame frame = FrameIn(held_.get());
    // A damaged frame is not passed over, so that it is counted as damaged.
    for (int skipped = 1; skipped <= waiting && !frame.bytes.empty(); ++skipped) {
      arv_stream_push_buffer(stream_.get(), held_.release());
      held_.reset(arv_stream_pop_buffer(stream_.get()));
      frame = FrameIn(held_.get());
      frame.skipped = skipped;
    }
    return frame;
  }

 private:
  bool is_gige() const { return arv_camera_is_gv_device(camera_.get()) != 0; }
  bool is_usb() const { return arv_camera_is_uv_device(camera_.get()) != 0; }

  GenicamFrame FrameIn(ArvBuffer* buffer) const {
    const Duration age(1000 * g_get_real_time() -
                       static_cast<int64_t>(arv_buffer_get_system_timestamp(buffer)));
    GenicamFrame frame = {.id = arv_buffer_get_frame_id(buffer),
                          .timestamp_ns = arv_buffer_get_timestamp(buffer),
                          .age = age > Duration::zero() && age < kMaxFrameAge ? age : Duration()};
    if (is_gige()) {
      frame.lost_packets = arv_stream_get_info_uint64_by_name(stream_.get(), "n_missing_packets");
      frame.resent_packets = arv_stream_get_info_uint64_by_name(stream_.get(), "n_resent_packets");
    }
    const ArvBufferPayloadType type = arv_buffer_get_payload_type(buffer);
    if (arv_buffer_get_status(buffer) != ARV_BUFFER_STATUS_SUCCESS ||
        (type != ARV_BUFFER_PAYLOAD_TYPE_IMAGE &&
         type != ARV_BUFFER_PAYLOAD_TYPE_EXTENDED_CHUNK_DATA))
      return frame;
    frame.bytes = {static_cast<const uint8_t*>(arv_buffer_get_user_data(buffer)), payload_bytes_};
    arv_buffer_get_image_region(buffer, nullptr, nullptr, &frame.width, &frame.height);
    arv_buffer_get_image_padding(buffer, &frame.row_padding, nullptr);
    return frame;
  }

  // Aravis's heartbeat thread sets this until `camera_` is destroyed, so it is declared first.
  std::atomic<bool> lost_ = false;
  const std::unique_ptr<FakeDevice> fake_;
  const Owned<ArvCamera> camera_;
  Owned<ArvStream> stream_;
  Owned<ArvBuffer> held_;
  size_t payload_bytes_ = 0;
};

absl::StatusOr<std::unique_ptr<GenicamCamera>> Open(const GenicamSelector& selector) {
  std::unique_ptr<FakeDevice> fake;
  Owned<ArvDevice> real;
  if (selector.fake) {
    fake = std::make_unique<FakeDevice>(selector.fake);
  } else {
    ASSIGN_OR_RETURN(real, selector.address.empty() ? OpenUsbDevice(selector.serial)
                                                    : OpenGigeDevice(selector.address));
  }
  Error error;
  Owned<ArvCamera> camera(
      arv_camera_new_with_device(fake ? fake->device() : real.get(), error.out()));
  if (!camera) return absl::UnavailableError(error.status().message());
  return std::make_unique<Camera>(std::move(camera), std::move(fake));
}

}  // namespace
}  // namespace blinktrack::aravis

extern "C" void BlinktrackOpenGenicam(
    const blinktrack::GenicamSelector& selector,
    absl::StatusOr<std::unique_ptr<blinktrack::GenicamCamera>>& camera) {
  camera = blinktrack::aravis::Open(selector);
}
