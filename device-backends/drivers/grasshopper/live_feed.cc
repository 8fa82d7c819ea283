#include "device-backends/drivers/grasshopper/live_feed.h"

#include <algorithm>

namespace blinktrack::grasshopper {
namespace {

constexpr std::chrono::seconds kStarvationTimeout{2};
constexpr std::chrono::milliseconds kBusyRetry{2};
// Frames that gather in the ring during a recovery are fetched too, but a fast trigger must not
// keep that going for ever.
constexpr int kMaxCatchUpFrames = 16;

}  // namespace

LiveFeed::LiveFeed(Camera& camera, Values settings, WireListener& wire)
    : camera_(camera),
      settings_(std::move(settings)),
      wire_(wire),
      trigger_(settings_.at("trigger").text()),
      trigger_rate_hz_(trigger_ == "software" ? settings_.at("trigger_rate").number() : 0) {}

absl::Status LiveFeed::Poll(Time deadline) {
  // Only the last frame can be resent, so the next trigger waits until that frame has arrived.
  if (trigger_rate_hz_ > 0 && !due_) {
    if (Now() >= next_trigger_) {
      ASSIGN_OR_RETURN(const bool fired, Fire());
      next_trigger_ =
          fired ? std::max(next_trigger_ + FromSeconds(std::min(1 / trigger_rate_hz_, 1e6)), Now())
                : Now() + kBusyRetry;
    }
    if (!due_) deadline = std::min(deadline, next_trigger_);
  }
  const bool late = Now() >= due_.value_or(Time::max());
  ASSIGN_OR_RETURN(const std::optional<FirewireFrame> frame,
                   camera_.link().NextFrame(std::min(deadline, due_.value_or(deadline))));
  if (frame) return OnFrame(*frame);
  if (!late) return absl::OkStatus();
  RETURN_IF_ERROR(camera_.Flush());
  return Recover(std::nullopt);
}

absl::StatusOr<bool> LiveFeed::Fire() {
  ASSIGN_OR_RETURN(const bool fired, camera_.Fire());
  if (fired && !held_)
    due_ = Now() + FromSeconds(settings_.at("shutter").number() / 1000) +
           Fetcher::FrameTimeout(camera_.stream());
  return fired;
}

void LiveFeed::SetHeld(bool held) {
  held_ = held;
  due_.reset();
  last_.reset();
  last_arrival_ = Now();
}

bool LiveFeed::starved() const {
  if (held_ || (trigger_ != "off" && trigger_rate_hz_ == 0)) return false;
  const double interval_s =
      1 / std::min(camera_.stream().rate_hz(), trigger_ == "off" ? HUGE_VAL : trigger_rate_hz_);
  return ToSeconds(Now() - last_arrival_ - kStarvationTimeout) >
         interval_s + settings_.at("shutter").number() / 1000;
}

absl::Status LiveFeed::OnFrame(const FirewireFrame& frame) {
  const std::optional<Embedded> embedded = EmbeddedIn(frame.image);
  const bool as_expected = embedded && embedded->counter == expected().value_or(embedded->counter);
  if (trigger_ == "off" || held_ || (as_expected && !settings_.at("verify").flag()) ||
      settings_.at("resends").integer() == 0) {
    Emit(frame.arrival, frame.image, embedded);
    return absl::OkStatus();
  }
  if (embedded && last_ && embedded->counter == last_->counter)
    return absl::OkStatus();  // A late copy.
  return Recover(embedded ? std::optional(Frame::CopyOf(frame, *embedded)) : std::nullopt);
}

absl::Status LiveFeed::Recover(std::optional<Frame> copy) {
  due_.reset();
  // With nothing sent yet, the camera would send a frame of no defined content.
  if (!last_ && !copy && trigger_ != "software") return absl::OkStatus();
  RETURN_IF_ERROR(camera_.buffer().Hold());
  Fetcher fetcher(camera_, settings_);
  ASSIGN_OR_RETURN(std::optional<Frame> frame, fetcher.Refetch(expected(), std::move(copy)));
  for (int caught_up = 0; caught_up < kMaxCatchUpFrames; ++caught_up) {
    const auto ahead =
        static_cast<int32_t>(frame && last_ ? frame->embedded.counter - last_->counter : 1);
    // A repeat of the last frame means that there was no trigger. The ring may also hold older
    // frames from an earlier hold.
    if (frame && (caught_up == 0 ? ahead != 0 : ahead > 0))
      Emit(frame->arrival, frame->image(), frame->embedded);
    ASSIGN_OR_RETURN(frame, fetcher.Next(expected()));
    if (!frame) break;
  }
  return camera_.buffer().Release();
}

void LiveFeed::Emit(Time arrival, const Image& image, std::optional<Embedded> embedded) {
  wire_.OnRecord({.time = arrival, .channel = Channel::kFrame, .image = image});
  due_.reset();
  last_arrival_ = arrival;
  if (trigger_ == "external" && !held_ && embedded && last_) {
    // The host cannot see external triggers, so it predicts the next from a regular interval.
    const Duration interval =
        (embedded->bus_time - last_->bus_time + kBusClockWrap) % kBusClockWrap;
    const bool regular =
        std::chrono::abs(interval - std::exchange(last_interval_, interval)) < interval / 8;
    if (regular && interval > 2 * camera_.stream().transfer_time())
      due_ = arrival + interval + interval / 4;
  }
  last_ = embedded;
}

std::optional<uint32_t> LiveFeed::expected() const {
  return last_ ? std::optional(last_->counter + 1) : std::nullopt;
}

}  // namespace blinktrack::grasshopper
