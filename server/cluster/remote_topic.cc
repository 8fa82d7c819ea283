#include "server/cluster/remote_topic.h"

#include <cmath>

#include "server/hub/sample_messages.h"

namespace blinktrack {

v1::Header* HeaderOf(v1::Sample& sample) {
  if (sample.has_pointers()) return sample.mutable_pointers()->mutable_header();
  if (sample.has_blobs()) return sample.mutable_blobs()->mutable_header();
  if (sample.has_leds()) return sample.mutable_leds()->mutable_header();
  if (sample.has_pose()) return sample.mutable_pose()->mutable_header();
  return sample.has_readings() ? sample.mutable_readings()->mutable_header() : nullptr;
}

std::optional<uint64_t> RemoteTopic::Import(v1::Sample& sample, int64_t run, Duration ahead,
                                            Time now) {
  v1::Header& header = *HeaderOf(sample);
  const Time received = TimeOf(header.receive_time()) - ahead;
  const Time captured = TimeOf(header.capture_time()) - ahead;
  if (now - received > kMaxAge || (run == run_ && header.sequence() <= sequence_))
    return std::nullopt;

  const uint64_t missing = run == run_ ? header.sequence() - sequence_ - 1 : 0;
  const bool restarted = std::exchange(run_, run).value_or(run) != run;
  sequence_ = header.sequence();
  last_received_ = now;
  const Header own = stamper_.Next(captured, std::min(received, now));
  ToMessage(own, header);

  lifted_.reset();
  if (sample.has_blobs())
    ContinueCount(*sample.mutable_blobs()->mutable_exposure(), own.capture_time, restarted);
  if (restarted) stroke_base_ = highest_stroke_;
  if (sample.pointers().pointers_size() > 0) {
    for (v1::Pointer& pointer : *sample.mutable_pointers()->mutable_pointers()) {
      pointer.set_stroke(pointer.stroke() + stroke_base_);
      highest_stroke_ = std::max(highest_stroke_, pointer.stroke());
    }
    lifted_.emplace().mutable_pointers()->set_frame(sample.pointers().frame());
  }
  if (const v1::Pose& pose = sample.pose();
      pose.orientation_valid() || pose.position_valid() || pose.buttons() != 0) {
    v1::Pose& last = *lifted_.emplace().mutable_pose();
    *last.mutable_orientation() = pose.orientation();
    *last.mutable_position() = pose.position();
  }
  return missing;
}

// A wall needs the exposure count to follow elapsed time across a restart, as across a replug.
void RemoteTopic::ContinueCount(v1::Exposure& exposure, Time capture_time, bool restarted) {
  // A count also falls when a reload has replaced the camera.
  if (restarted || exposure.count() + count_base_ < count_) {
    const double period_s = exposure.period_seconds();
    const int64_t passed =
        period_s > 0 ? std::llround(ToSeconds(capture_time - counted_at_) / period_s) : 0;
    count_base_ = count_ + std::max<int64_t>(1, passed) - exposure.count();
  }
  count_ = exposure.count() + count_base_;
  counted_at_ = capture_time;
  exposure.set_count(count_);
}

std::optional<Time> RemoteTopic::deadline() const {
  return lifted_ ? std::optional(last_received_ + kLiftTimeout) : std::nullopt;
}

v1::Sample RemoteTopic::Lift(Time now) {
  v1::Sample sample = std::exchange(lifted_, std::nullopt).value_or(v1::Sample());
  // A pen that is still on when the frames come back starts a new stroke here.
  stroke_base_ = highest_stroke_;
  if (v1::Header* header = HeaderOf(sample)) ToMessage(stamper_.Next(now, now), *header);
  return sample;
}

}  // namespace blinktrack
