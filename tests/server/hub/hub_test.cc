#include "server/hub/hub.h"

#include <gmock/gmock.h>

#include <thread>

#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

class HubTest : public testing::Test {
 protected:
  void Publish(const char* source, int64_t frame) {
    hub_.Publish(PointerFrame{.header = {source, 0, {}, At(static_cast<double>(frame) / 100)},
                              .frame = frame});
  }

  static std::vector<uint64_t> FramesOf(const SubscriberQueue::Delivery& delivery) {
    std::vector<uint64_t> frames;
    frames.reserve(delivery.samples.size());
    for (const SharedSamplePtr& shared : delivery.samples)
      frames.push_back(shared->sample.pointers().frame());
    return frames;
  }

  Hub hub_{{{"a", SampleKind::kPointers}, {"b", SampleKind::kPointers}}};
};

TEST_F(HubTest, GivesASubscriberItsTopicsInOrderAndWakesItOnce) {
  int wakes = 0;
  Hub::Subscription queue = hub_.Subscribe({.sources = {"b"}}, false, [&] { ++wakes; });
  Publish("b", 1);
  Publish("a", 2);
  Publish("b", 3);
  EXPECT_THAT(FramesOf(queue->Take(SIZE_MAX)), testing::ElementsAre(1, 3));
  queue.reset();
  Publish("b", 4);
  EXPECT_EQ(wakes, 1);
  EXPECT_EQ(hub_.Latest(1)->sample.pointers().frame(), 4);
}

TEST_F(HubTest, WritesDirectlyToTwoSubscribersAfterWakingTheRest) {
  std::string events;
  std::vector<Hub::Subscription> queues;
  for (const char name : {'a', 'b', 'c'}) {
    SubscriberQueue& queue = *queues.emplace_back(
        hub_.Subscribe({}, false, [&events, name] { events += fmt::format("wake {}, ", name); }));
    queue.AllowDirectWrites([&events, &queue, name] {
      events += fmt::format("write {}, ", name);
      if (name != 'a') queue.Take(SIZE_MAX);
      return name != 'a';
    });
  }
  Publish("a", 1);
  EXPECT_EQ(std::exchange(events, ""), "wake c, write a, wake a, write b, ");
  // The first subscriber is behind, and so costs the publisher nothing more.
  queues[2]->Take(SIZE_MAX);
  Publish("a", 2);
  EXPECT_EQ(events, "write b, write c, ");
  EXPECT_THAT(FramesOf(queues[0]->Take(SIZE_MAX)), testing::ElementsAre(1, 2));
}

TEST_F(HubTest, GivesASubscriberTheTopicsThatAreAddedLater) {
  const Hub::Subscription queue = hub_.Subscribe({{SampleKind::kPointers}}, false, [] {});
  EXPECT_EQ(hub_.Add({"c", SampleKind::kPointers}), 2);
  EXPECT_EQ(hub_.Add({"a", SampleKind::kPointers}), 0);
  Publish("c", 7);
  EXPECT_THAT(FramesOf(queue->Take(SIZE_MAX)), testing::ElementsAre(7));
}

TEST_F(HubTest, DropsTheOldestFromAFullQueueButKeepsEachTopicsNewest) {
  const Hub::Subscription queue = hub_.Subscribe({}, false, [] {});
  Publish("b", 0);
  for (int frame = 1; frame <= 2000; ++frame) Publish("a", frame);
  const SubscriberQueue::Delivery delivery = queue->Take(SIZE_MAX);
  const std::vector<uint64_t> frames = FramesOf(delivery);
  EXPECT_EQ(frames.size(), SubscriberQueue::kCapacity);
  EXPECT_EQ(delivery.skipped, 2001 - SubscriberQueue::kCapacity);
  EXPECT_EQ(frames.front(), 0);
  EXPECT_EQ(frames[1], 2002 - SubscriberQueue::kCapacity);
}

TEST_F(HubTest, KeepsEachTopicsNewestForLatestOnly) {
  const Hub::Subscription queue = hub_.Subscribe({}, true, [] {});
  for (int frame = 1; frame <= 9; ++frame) Publish(frame == 4 ? "b" : "a", frame);
  const SubscriberQueue::Delivery delivery = queue->Take(SIZE_MAX);
  EXPECT_THAT(FramesOf(delivery), testing::ElementsAre(4, 9));
  EXPECT_EQ(delivery.skipped, 7);
}

TEST_F(HubTest, AccountsForEverySampleWhileOthersComeAndGo) {
  constexpr uint64_t kEach = 5000;
  const Hub::Subscription queue = hub_.Subscribe({}, false, [] {});
  const auto publish = [&](const char* source) {
    for (uint64_t frame = 0; frame < kEach; ++frame) Publish(source, static_cast<int64_t>(frame));
  };
  const std::jthread a(publish, "a");
  const std::jthread b(publish, "b");
  uint64_t accounted = 0;
  EXPECT_TRUE(Eventually([&] {
    const Hub::Subscription temporary = hub_.Subscribe({}, true, [] {});
    const SubscriberQueue::Delivery delivery = queue->Take(SIZE_MAX);
    return (accounted += delivery.samples.size() + delivery.skipped) == 2 * kEach;
  }));
}

TEST_F(HubTest, MeasuresARateThatFallsToZeroWhenSamplesStop) {
  for (int frame = 0; frame < 300; ++frame) Publish("a", frame);
  EXPECT_NEAR(hub_.ActivityOf(0, At(3)).rate_hz, 100, 1e-6);
  EXPECT_EQ(hub_.ActivityOf(0, At(5)).rate_hz, 0);
  EXPECT_EQ(hub_.ActivityOf(1, At(3)).rate_hz, 0);
}

}  // namespace
}  // namespace blinktrack::test
