#include "clients/cli/stage_times.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace blinktrack::cli {
namespace {

using StageTimes = google::protobuf::RepeatedPtrField<v1::StageTime>;

// The stages of a camera's blobs, except that the delivery is that of the samples made from them.
StageTimes StageTimesOf(const std::string& camera, const v1::ListDevicesResponse& room) {
  StageTimes times;
  for (const v1::Device& device : room.devices()) {
    for (const v1::Output& output : device.outputs()) {
      if (output.source() == camera && output.kind() == "blobs") times = output.stages();
    }
  }
  const auto take_delivery = [&](const auto& fed) {
    if (std::ranges::count(fed.cameras(), camera) == 0 || fed.outputs().empty()) return;
    for (const v1::StageTime& time : fed.outputs(0).stages()) {
      const auto same = std::ranges::find(times, time.stage(), &v1::StageTime::stage);
      if (same != times.end()) *same = time;
    }
  };
  std::ranges::for_each(room.devices(), take_delivery);
  std::ranges::for_each(room.walls(), take_delivery);
  return times;
}

}  // namespace

std::vector<StageMean> StageMeansOf(const std::string& camera,
                                    const v1::ListDevicesResponse& before,
                                    const v1::ListDevicesResponse& after) {
  std::map<std::string, v1::StageTime> earlier;
  for (const v1::StageTime& time : StageTimesOf(camera, before)) earlier[time.stage()] = time;
  std::vector<StageMean> means;
  for (const v1::StageTime& time : StageTimesOf(camera, after)) {
    const v1::StageTime& from = earlier[time.stage()];
    if (time.count() <= from.count()) continue;
    means.push_back({time.stage(), (time.seconds() - from.seconds()) /
                                       static_cast<double>(time.count() - from.count())});
  }
  return means;
}

std::string SharesOf(const std::vector<StageMean>& means) {
  double total_s = 0;
  for (const StageMean& mean : means) total_s += mean.seconds;
  std::vector<std::string> shares(means.size());
  std::ranges::transform(means, shares.begin(), [&](const StageMean& mean) {
    return fmt::format("{} {:.2f} ({:.0f} %)", mean.stage, 1000 * mean.seconds,
                       total_s > 0 ? 100 * mean.seconds / total_s : 0);
  });
  return fmt::format("a frame takes {:.2f} ms: {}.", 1000 * total_s, fmt::join(shares, ", "));
}

}  // namespace blinktrack::cli
