#include "server/cluster/validation.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/blobs/blob_finder.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {
namespace {

// An ID of 64 characters of four bytes each, and the name of a part.
constexpr size_t kMaxNameBytes = 288;
// The year 2096. Sums of two such times still fit in 64 bits of nanoseconds.
constexpr int64_t kMaxUnixSeconds = 4'000'000'000;
constexpr int64_t kNanosecondsInASecond = 1'000'000'000;
constexpr double kMaxMagnitude = 1e9;
constexpr uint32_t kMaxSidePixels = 1 << 16;
constexpr int64_t kMaxExposureCount = int64_t{1} << 48;
constexpr double kMinPeriodS = 1e-5;
constexpr double kMaxPeriodS = 100;

bool AreInRange(std::initializer_list<double> values) {
  return std::ranges::all_of(values, [](double value) { return std::abs(value) < kMaxMagnitude; });
}

bool IsInRange(const v1::Vector3& vector) {
  return AreInRange({vector.x(), vector.y(), vector.z()});
}

bool IsWellFormed(const v1::Header& header) {
  return IsPlausibleTime(header.capture_time()) && IsPlausibleTime(header.receive_time());
}

bool IsWellFormed(const v1::PointerFrame& frame) {
  return frame.pointers_size() <= kMaxPens &&
         std::ranges::all_of(frame.pointers(), [](const v1::Pointer& pointer) {
           return pointer.id() >= 1 && pointer.id() <= kMaxPens &&
                  AreInRange({pointer.x(), pointer.y(), pointer.velocity_x(), pointer.velocity_y(),
                              pointer.area(), pointer.distance()});
         });
}

bool IsWellFormed(const v1::ColourLikelihoods& colour) {
  return std::ranges::all_of(std::array{colour.red(), colour.green(), colour.blue()},
                             [](float likelihood) { return likelihood >= 0 && likelihood <= 1; });
}

bool IsWellFormed(const v1::BlobFrame& frame) {
  const v1::Exposure& exposure = frame.exposure();
  const double period = exposure.period_seconds();
  return (period == 0 || (period >= kMinPeriodS && period <= kMaxPeriodS)) &&
         exposure.shutter_seconds() >= 0 && exposure.shutter_seconds() <= kMaxPeriodS &&
         exposure.count() > -kMaxExposureCount && exposure.count() < kMaxExposureCount &&
         std::min(frame.width(), frame.height()) > 0 &&
         std::max(frame.width(), frame.height()) <= kMaxSidePixels &&
         std::cmp_less_equal(frame.blobs_size(), BlobFinder::kMaxBlobs) &&
         std::ranges::all_of(frame.blobs(), [](const v1::Blob& blob) {
           return AreInRange({blob.x(), blob.y(), blob.area(), blob.length()}) &&
                  blob.area() >= 0 && IsWellFormed(blob.colour());
         });
}

bool IsWellFormed(const v1::Pose& pose) {
  const v1::Quaternion& rotation = pose.orientation();
  return AreInRange({rotation.w(), rotation.x(), rotation.y(), rotation.z(), pose.yaw(),
                     pose.pitch(), pose.roll()}) &&
         IsInRange(pose.position()) && IsInRange(pose.velocity()) &&
         IsInRange(pose.angular_velocity());
}

}  // namespace

bool IsPlausibleName(const std::string& name) {
  return !name.empty() && name.size() <= kMaxNameBytes &&
         std::ranges::none_of(
             name, [](unsigned char character) { return character < ' ' || character == 0x7f; });
}

bool IsPlausibleTime(int64_t nanoseconds) {
  return nanoseconds >= 0 && nanoseconds / kNanosecondsInASecond < kMaxUnixSeconds;
}

bool IsPlausibleTime(const google::protobuf::Timestamp& time) {
  return time.seconds() >= 0 && time.seconds() < kMaxUnixSeconds;
}

bool IsPlausible(const v1::Sample& sample) {
  if (sample.has_pointers())
    return IsWellFormed(sample.pointers().header()) && IsWellFormed(sample.pointers());
  if (sample.has_blobs())
    return IsWellFormed(sample.blobs().header()) && IsWellFormed(sample.blobs());
  if (sample.has_pose()) return IsWellFormed(sample.pose().header()) && IsWellFormed(sample.pose());
  if (sample.has_leds()) return IsWellFormed(sample.leds().header());
  return sample.has_readings() && IsWellFormed(sample.readings().header());
}

}  // namespace blinktrack
