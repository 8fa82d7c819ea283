#include "server/cluster/publisher.h"

#include <spdlog/spdlog.h>

#include "blinktrack/v1/cluster.pb.h"
#include "server/cluster/peers.h"
#include "server/cluster/subjects.h"

namespace blinktrack {

Publisher::Publisher(Broker& broker, ServerView view)
    : broker_(broker), view_(std::move(view)), timer_([this](Time now) { return Tick(now); }) {
  const std::string& name = broker.config().name;
  queue_ =
      view_.hub.Subscribe({.kinds = {SampleKind::kPointers, SampleKind::kBlobs, SampleKind::kLeds,
                                     SampleKind::kPose, SampleKind::kReadings}},
                          /*latest_only=*/false, [this] { timer_.WakeBy(Time()); });
  const auto announce = [this] { Announce(); };
  watches_ = {view_.changed.Add(announce), broker.changed().Add(announce)};
  broker.Subscribe(Broker::Lane::kLowLatency, subjects::kRollCall,
                   [announce](const auto& /*message*/) { announce(); });
  broker.Subscribe(Broker::Lane::kLowLatency, subjects::Status(name),
                   std::bind_front(&Publisher::OnSameName, this));
  broker.Subscribe(Broker::Lane::kLowLatency, subjects::Clock(name),
                   std::bind_front(&Publisher::OnClockProbe, this));
}

Publisher::~Publisher() {
  // The queue wakes the timer, so it must be destroyed before the timer is.
  timer_.Stop();
  queue_.reset();
}

void Publisher::Announce() {
  status_due_ = Time();
  timer_.WakeBy(Time());
}

Time Publisher::Tick(Time now) {
  const std::scoped_lock lock(mutex_);
  const SubscriberQueue::Delivery delivery = queue_->Take(SIZE_MAX);
  if (muted()) return now + Peers::kStatusInterval;
  for (const SharedSamplePtr& shared : delivery.samples) {
    if (shared->imported) continue;
    while (subjects_.size() <= shared->topic)
      subjects_.push_back(
          subjects::Samples(broker_.config().name, view_.hub.topic(subjects_.size())));
    broker_.Publish(Broker::Lane::kLowLatency, subjects_[shared->topic],
                    shared->sample.SerializeAsString());
  }
  if (now >= status_due_.load() || leaving_) {
    status_due_ = now + Peers::kStatusInterval;
    SendStatus();
  }
  return status_due_;
}

void Publisher::SendStatus() {
  v1::ListDevicesResponse room = view_.status();
  v1::ServerStatus status;
  status.set_started(started_);
  status.set_leaving(leaving_);
  status.mutable_walls()->Swap(room.mutable_walls());
  for (v1::Device& device : *room.mutable_devices()) {
    if (device.server().empty() && !device.type().empty())
      *status.add_devices() = std::move(device);
  }
  broker_.Publish(Broker::Lane::kLowLatency, subjects::Status(broker_.config().name),
                  status.SerializeAsString());
}

void Publisher::Finish() {
  std::unique_lock lock(mutex_);
  leaving_ = true;
  lock.unlock();
  Tick(Now());
}

void Publisher::OnSameName(const BrokerMessage& message) {
  v1::ServerStatus status;
  if (!message.ParseInto(status)) return;
  // A server with our name started after us, and peers read its status as our restart. Resend ours
  // now.
  if (status.started() > started_) Announce();
  if (status.started() >= started_ || status.leaving()) return;
  if (!muted())
    spdlog::error(
        "another server on the broker is called {}, so this one keeps silent there. Give it "
        "another with --name.",
        broker_.config().name);
  muted_until_ = Now() + Peers::kPeerTimeout;
}

void Publisher::OnClockProbe(const BrokerMessage& message) {
  v1::ClockProbe probe;
  if (muted() || message.reply.empty() || !message.ParseInto(probe)) return;
  probe.set_started(started_);
  probe.set_answered(ToUnix(Now()).time_since_epoch().count());
  broker_.Publish(Broker::Lane::kLowLatency, std::string(message.reply), probe.SerializeAsString());
}

}  // namespace blinktrack
