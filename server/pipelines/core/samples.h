// The samples that pipelines publish. Their spans and pointers are valid only during Publish.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "device-backends/core/laser_colour.h"
#include "device-backends/core/observations.h"
#include "server/pipelines/geometry/vec2.h"

namespace blinktrack {

struct Header {
  std::string_view source;
  uint64_t sequence = 0;
  Time capture_time;
  Time receive_time;
};

struct Pointer {
  int id = 0;
  uint64_t stroke = 0;
  double x = 0;
  double y = 0;
  double velocity_x = 0;
  double velocity_y = 0;
  double area = 0;
  bool observed = false;
  std::optional<double> distance_m;
  bool touching = false;  // Means nothing without a distance.
};

struct PointerFrame {
  Header header;
  int64_t frame = 0;
  std::span<const Pointer> pointers;
};

// The likelihood of each LaserColour for one dot, normalised to sum to 1.
using ColourLikelihoods = std::array<float, kLaserColourNames.size()>;

struct Blob {
  double x = 0;
  double y = 0;
  double area = 0;
  double brightness = 0;                  // Summed over its pixels, above the threshold.
  const SpotFrame::Spot* spot = nullptr;  // If the camera found it itself.
  std::optional<ColourLikelihoods> colour;
  double length = 0;  // In pixels, or 0 if it was not measured.
  // Of its pixels: the variance in x less that in y, and twice their covariance. It is zero if the
  // blob is round, or if it was not measured.
  Vec2 anisotropy;
};

struct BlobFrame {
  Header header;
  std::span<const Blob> blobs;
  int width = 0;
  int height = 0;
  int64_t exposure = 0;  // The camera's counter, unwrapped.
  Seconds period{};      // From one count to the next, or 0 if it has no counter.
  Seconds shutter{};     // 0 if unknown.
  uint8_t counter = 0;   // The low byte of the counter itself.
};

struct Led {
  std::optional<int> id;
  double x = 0;
  double y = 0;
};

struct LedFrame {
  Header header;
  std::span<const Led> leds;
  int width = 0;
  int height = 0;
};

struct Pose {
  Header header;
  std::array<double, 4> orientation = {1, 0, 0, 0};  // w, x, y, z.
  Vec3 position{};
  double yaw_degrees = 0;
  double pitch_degrees = 0;
  double roll_degrees = 0;
  Vec3 velocity{};
  Vec3 angular_velocity{};
  bool orientation_valid = false;
  bool position_valid = false;
  bool position_tracked = false;
  bool field_disturbed = false;
  bool recentred = false;
  uint32_t buttons = 0;
};

struct Readings {
  Header header;
  std::span<const Reading> readings;
  const SyncCount* sync = nullptr;  // If they are a laser controller's.
};

struct Picture {
  Header header;
  Image image;
  PictureStyle style;
  const RunFrame* runs = nullptr;  // If set, the image has no pixels and is drawn from these.
};

using Sample = std::variant<PointerFrame, BlobFrame, LedFrame, Pose, Readings, Picture>;

// In the order of Sample's alternatives, and named as in the API.
enum class SampleKind : uint8_t { kPointers, kBlobs, kLeds, kPose, kReadings, kImages };
inline constexpr std::array<std::string_view, 6> kSampleKindNames = {
    "pointers", "blobs", "leds", "pose", "readings", "images"};

inline SampleKind KindOf(const Sample& sample) { return static_cast<SampleKind>(sample.index()); }
inline const Header& HeaderOf(const Sample& sample) {
  return std::visit([](const auto& content) -> const Header& { return content.header; }, sample);
}
constexpr std::string_view NameOf(SampleKind kind) {
  return kSampleKindNames.at(static_cast<size_t>(kind));
}

// One stream of samples.
struct Topic {
  std::string source;
  SampleKind kind = SampleKind::kPointers;

  bool operator==(const Topic&) const = default;
};

class SampleSink {
 public:
  virtual ~SampleSink() = default;
  virtual void Publish(const Sample& sample) = 0;
  // Whether anyone takes this camera's pictures in colour.
  virtual bool WantsColourFrom(std::string_view /*source*/) { return true; }
};

// Makes one topic's headers: numbered without gaps, with times that never run backwards.
class HeaderStamper {
 public:
  explicit HeaderStamper(std::string source) : source_(std::move(source)) {}

  Header Next(Time capture_time, Time receive_time) {
    receive_time_ = std::max(receive_time_, receive_time);
    capture_time_ = std::clamp(capture_time, capture_time_, receive_time_);
    return {source_, ++sequence_, capture_time_, receive_time_};
  }

  const std::string& source() const { return source_; }

 private:
  std::string source_;
  uint64_t sequence_ = 0;
  Time capture_time_;
  Time receive_time_;
};

}  // namespace blinktrack
