#include "device-backends/drivers/grasshopper/bus_allocator.h"

#include <fmt/ranges.h>

#include "device-backends/transport/firewire.h"

namespace blinktrack::grasshopper {

absl::Status BusAllocator::Reserve(const std::string& camera, const Stream& stream) {
  const std::scoped_lock lock(mutex_);
  RETURN_IF_ERROR(CheckFits(reserved_, camera, stream));
  reserved_.insert_or_assign(camera, stream);
  return absl::OkStatus();
}

void BusAllocator::Unreserve(const std::string& camera) {
  const std::scoped_lock lock(mutex_);
  reserved_.erase(camera);
}

bool BusAllocator::TryUse(const std::string& camera, const Stream& stream, bool in_turn) {
  const std::scoped_lock lock(mutex_);
  if ((in_turn && !turn_.empty()) || !CheckFits(in_use_, camera, stream).ok()) return false;
  in_use_.insert_or_assign(camera, stream);
  if (in_turn) turn_ = camera;
  return true;
}

void BusAllocator::StopUsing(const std::string& camera) {
  const std::scoped_lock lock(mutex_);
  in_use_.erase(camera);
  if (turn_ == camera) turn_.clear();
}

absl::Status BusAllocator::CheckRoom(const std::string& camera, const Stream& stream) const {
  const std::scoped_lock lock(mutex_);
  Streams staying = in_use_;
  staying.erase(turn_);
  return CheckFits(std::move(staying), camera, stream);
}

absl::Status BusAllocator::CheckFits(Streams streams, const std::string& camera,
                                     const Stream& stream) {
  streams.insert_or_assign(camera, stream);
  int total = 0;
  for (const auto& [name, each] : streams) total += each.units();
  if (total <= kBusBandwidthUnits) return absl::OkStatus();
  std::vector<std::string> terms;
  terms.reserve(streams.size());
  for (const auto& [name, each] : streams)
    terms.push_back(fmt::format("{} for {} ({})", each.units(), name, each.ToString()));
  return absl::FailedPreconditionError(
      fmt::format("the bus cannot carry it: {} = {} units of bandwidth, and there are {}. Lower a "
                  "video_mode or a frame_rate, or set live = false on a camera that only bursts.",
                  fmt::join(terms, " + "), total, kBusBandwidthUnits));
}

}  // namespace blinktrack::grasshopper
