#include "server/hub/hub.h"

#include <algorithm>
#include <utility>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

constexpr Duration kRateWindow = std::chrono::milliseconds(500);

SharedSamplePtr ShareSample(size_t topic, const Sample& sample, Time received) {
  auto shared = std::make_shared<SharedSample>(SharedSample{topic, received});
  ToMessage(sample, shared->sample);
  shared->content = ContentOf(shared->sample).SerializeAsString();
  return shared;
}

// Pictures are costly to convert and copy, so only the forms that have a subscriber are made.
SharedSamplePtr ShareSample(size_t topic, const Picture& picture, bool want_grey,
                            bool want_colour) {
  if (!want_grey && !want_colour) return nullptr;
  auto shared = std::make_shared<SharedSample>(SharedSample{topic, picture.header.receive_time});
  // A subscriber in colour misses a frame whose colour was omitted, rather than get it in grey.
  shared->has_colour = picture.image.has_colour() || picture.image.colour_omitted;
  if (want_grey || !shared->has_colour) shared->content = ToMessage(picture).SerializeAsString();
  if (want_colour && picture.image.has_colour())
    shared->colour_content = ToColourMessage(picture).SerializeAsString();
  return shared;
}

}  // namespace

bool Interest::Covers(const Topic& topic) const {
  return (kinds.empty() || std::ranges::count(kinds, topic.kind) > 0) &&
         (sources.empty() || std::ranges::count(sources, topic.source) > 0);
}

void Hub::TopicState::Join(SubscriberQueue* queue, const Interest& interest) {
  const std::scoped_lock lock(mutex);
  queues.push_back(queue);
  ++(interest.colour ? colour_subscribers : grey_subscribers);
}

void Hub::TopicState::Leave(SubscriberQueue* queue, const Interest& interest) {
  const std::scoped_lock lock(mutex);
  std::erase(queues, queue);
  --(interest.colour ? colour_subscribers : grey_subscribers);
}

Hub::Hub(const std::vector<Topic>& topics) {
  for (const Topic& topic : topics) Add(topic);
}

size_t Hub::IndexOf(std::string_view source, SampleKind kind) const {
  const std::shared_lock lock(index_mutex_);
  return index_.at({source, kind});
}

std::optional<size_t> Hub::Add(const Topic& topic) {
  const std::scoped_lock subscribers_lock(subscribers_mutex_);
  if (const auto known = index_.find({topic.source, topic.kind}); known != index_.end()) {
    topics_[known->second]->retired = false;
    return known->second;
  }
  if (size_ == kMaxTopics) return std::nullopt;
  TopicState& state = *(topics_[size_] = std::make_unique<TopicState>());
  state.topic = topic;
  for (const auto& [queue, interest] : subscribers_) {
    if (interest.Covers(topic)) state.Join(queue, interest);
  }
  const std::scoped_lock lock(index_mutex_);
  return index_[{state.topic.source, topic.kind}] = size_++;
}

void Hub::Retire(const Topic& topic) {
  const std::scoped_lock subscribers_lock(subscribers_mutex_);
  const auto known = index_.find({topic.source, topic.kind});
  if (known == index_.end()) return;
  TopicState& state = *topics_[known->second];
  state.retired = true;
  const std::vector<Topic> remaining = topics();
  for (const auto& [queue, interest] : subscribers_) {
    if (!interest.sources.empty() && interest.Covers(topic) &&
        std::ranges::none_of(remaining, std::bind_front(&Interest::Covers, &interest)))
      queue->Close();
  }
  const std::scoped_lock lock(state.mutex);
  state.latest.reset();
}

std::vector<Topic> Hub::topics() const {
  std::vector<Topic> topics;
  for (const auto& state : std::span(topics_).first(size_)) {
    if (!state->retired) topics.push_back(state->topic);
  }
  return topics;
}

void Hub::Publish(const Sample& sample) {
  const size_t topic = IndexOf(HeaderOf(sample).source, KindOf(sample));
  TopicState& state = *topics_[topic];
  const Sample renumbered = state.renumberer.Renumbered(sample);
  const Header& header = HeaderOf(renumbered);
  const auto* picture = std::get_if<Picture>(&renumbered);
  SharedSamplePtr shared =
      picture != nullptr
          ? ShareSample(topic, *picture, state.grey_subscribers > 0, state.colour_subscribers > 0)
          : ShareSample(topic, renumbered, header.receive_time);

  const std::scoped_lock lock(state.mutex);
  shared = DeliverLocked(state, std::move(shared), header.receive_time);
  if (const auto* frame = std::get_if<BlobFrame>(&sample)) {
    state.meters.missed +=
        std::max<int64_t>(0, frame->exposure - state.exposure.value_or(frame->exposure) - 1);
    state.exposure = frame->exposure;
  }
}

bool Hub::WantsColourFrom(std::string_view source) {
  return topics_[IndexOf(source, SampleKind::kImages)]->colour_subscribers > 0;
}

void Hub::Post(size_t topic, v1::Sample sample, Time received) {
  std::string content = ContentOf(sample).SerializeAsString();
  SharedSamplePtr shared = std::make_shared<SharedSample>(
      SharedSample{topic, received, std::move(sample), std::move(content), "", /*imported=*/true});
  TopicState& state = *topics_.at(topic);
  const std::scoped_lock lock(state.mutex);
  shared = DeliverLocked(state, std::move(shared), received);
}

void Hub::FanOutLocked(const TopicState& state, const SharedSamplePtr& shared) {
  std::array<const SubscriberQueue*, kMaxDirectWrites> direct{};
  size_t directs = 0;
  for (SubscriberQueue* queue : state.queues) {
    const auto [was_empty, dropped] = queue->Put(shared);
    if (dropped) ++topics_[*dropped]->meters.skipped;
    if (!was_empty) continue;
    if (directs < direct.size() && queue->allows_direct_writes()) {
      direct.at(directs++) = queue;
    } else {
      queue->Wake();
    }
  }
  // These come last, so that the other subscribers' threads work meanwhile.
  for (const SubscriberQueue* queue : std::span(direct).first(directs))
    queue->WriteDirectlyOrWake();
}

SharedSamplePtr Hub::DeliverLocked(TopicState& state, SharedSamplePtr shared, Time received) {
  const Time now = Now();
  if (shared) FanOutLocked(state, shared);
  state.meters.to_hub.Add(now - received);
  state.now = {received, state.now.samples + 1};
  if (state.now.samples == 1) state.older = state.recent = state.now;
  if (state.now.time - state.recent.time >= kRateWindow)
    state.older = std::exchange(state.recent, state.now);
  if (state.topic.kind != SampleKind::kImages) state.latest.swap(shared);
  return shared;
}

Hub::Subscription Hub::Subscribe(Interest interest, bool latest_only, std::function<void()> wake) {
  const auto leave = [this](SubscriberQueue* queue) {
    const std::unique_ptr<SubscriberQueue> owned(queue);
    const std::scoped_lock subscribers_lock(subscribers_mutex_);
    const auto subscriber = subscribers_.extract(queue);
    for (const auto& state : std::span(topics_).first(size_)) {
      if (subscriber.mapped().Covers(state->topic)) state->Leave(queue, subscriber.mapped());
    }
  };
  Subscription subscription(new SubscriberQueue(latest_only, std::move(wake)), leave);
  const std::scoped_lock subscribers_lock(subscribers_mutex_);
  for (const auto& state : std::span(topics_).first(size_)) {
    if (interest.Covers(state->topic)) state->Join(subscription.get(), interest);
  }
  subscribers_[subscription.get()] = std::move(interest);
  return subscription;
}

SharedSamplePtr Hub::Latest(size_t topic) const {
  const std::scoped_lock lock(topics_.at(topic)->mutex);
  return topics_[topic]->latest;
}

Hub::Activity Hub::ActivityOf(size_t topic, Time now) const {
  const TopicState& state = *topics_.at(topic);
  const std::scoped_lock lock(state.mutex);
  const double seconds = ToSeconds(state.now.time - state.older.time);
  const auto counted = static_cast<double>(state.now.samples - state.older.samples);
  // A source that is overdue by a window and two of its own intervals has stopped.
  const bool flowing =
      seconds > 0 && ToSeconds(now - state.now.time - kRateWindow) < 2 * seconds / counted;
  return {.samples = state.now.samples,
          .rate_hz = flowing ? counted / seconds : 0,
          .subscribers = state.queues.size()};
}

}  // namespace blinktrack
