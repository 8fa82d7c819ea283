#include "server/cluster/validation.h"

#include <algorithm>
#include <cmath>

#include "server/pipelines/blobs/blob_finder.h"
#include "server/pipelines/wall/identity/schedule.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxNameBytes = 256;
// The year 2096. Sums of two such times still fit in 64 bits of nanoseconds.
constexpr int64_t kMaxUnixSeconds = 4'000'000'000;
constexpr int64_t kNanosecondsInASecond = 1'000'000'000;
constexpr double kMaxValue = 1e9;
constexpr uint32_t kMaxSide = 1 << 16;
constexpr int64_t kMaxCount = int64_t{1} << 48;
constexpr double kMinPeriodS = 1e-5;
constexpr double kMaxPeriodS = 100;

bool AreModest(std::initializer_list<double> values) {
  return std::ranges::all_of(values, [](double value) { return std::abs(value) < kMaxValue; });
}

bool IsModest(const v1::Vector3& vector) { return AreModest({vector.x(), vector.y(), vector.z()}); }

bool Fits(const v1::Header& header) {
  return IsPlausibleTime(header.capture_time()) && IsPlausibleTime(header.receive_time());
}

bool Fits(const v1::PointerFrame& frame) {
  return frame.pointers_size() <= kMaxPens &&
         std::ranges::all_of(frame.pointers(), [](const v1::Pointer& pointer) {
           return pointer.id() >= 1 && pointer.id() <= kMaxPens &&
                  AreModest({pointer.x(), pointer.y(), pointer.velocity_x(), pointer.velocity_y(),
                             pointer.area()});
         });
}

bool Fits(const v1::ColourLikelihoods& colour) {
  return std::ranges::all_of(std::array{colour.red(), colour.green(), colour.blue()},
                             [](float likelihood) { return likelihood >= 0 && likelihood <= 1; });
}

bool Fits(const v1::BlobFrame& frame) {
  const v1::Exposure& exposure = frame.exposure();
  const double period = exposure.period_seconds();
  return (period == 0 || (period >= kMinPeriodS && period <= kMaxPeriodS)) &&
         exposure.shutter_seconds() >= 0 && exposure.shutter_seconds() <= kMaxPeriodS &&
         exposure.count() > -kMaxCount && exposure.count() < kMaxCount &&
         std::min(frame.width(), frame.height()) > 0 &&
         std::max(frame.width(), frame.height()) <= kMaxSide &&
         std::cmp_less_equal(frame.blobs_size(), BlobFinder::kMaxBlobs) &&
         std::ranges::all_of(frame.blobs(), [](const v1::Blob& blob) {
           return AreModest({blob.x(), blob.y(), blob.area(), blob.length()}) && blob.area() >= 0 &&
                  Fits(blob.colour());
         });
}

bool Fits(const v1::Pose& pose) {
  const v1::Quaternion& turn = pose.orientation();
  return AreModest(
             {turn.w(), turn.x(), turn.y(), turn.z(), pose.yaw(), pose.pitch(), pose.roll()}) &&
         IsModest(pose.position()) && IsModest(pose.velocity()) &&
         IsModest(pose.angular_velocity());
}

}  // namespace

bool IsPlausibleName(const std::string& name) {
  return !name.empty() && name.size() <= kMaxNameBytes &&
         std::ranges::none_of(name,
                              [](unsigned char letter) { return letter < ' ' || letter == 0x7f; });
}

bool IsPlausibleTime(int64_t nanoseconds) {
  return nanoseconds >= 0 && nanoseconds / kNanosecondsInASecond < kMaxUnixSeconds;
}

bool IsPlausibleTime(const google::protobuf::Timestamp& time) {
  return time.seconds() >= 0 && time.seconds() < kMaxUnixSeconds;
}

bool IsPlausible(const v1::Sample& sample) {
  if (sample.has_pointers()) return Fits(sample.pointers().header()) && Fits(sample.pointers());
  if (sample.has_blobs()) return Fits(sample.blobs().header()) && Fits(sample.blobs());
  if (sample.has_pose()) return Fits(sample.pose().header()) && Fits(sample.pose());
  if (sample.has_leds()) return Fits(sample.leds().header());
  return sample.has_readings() && Fits(sample.readings().header());
}

}  // namespace blinktrack
