// A stage type that the server has never heard of gets a section, inputs, deadlines, streams,
// status and recordings from its StageType alone.
#include <gmock/gmock.h>

#include "device-backends/device_types.h"
#include "server/api/handlers/services.h"
#include "server/app/emulator_setup.h"
#include "server/recording/log_player.h"
#include "server/recording/recorder.h"
#include "tests/support/fixtures.h"

namespace blinktrack::test {
namespace {

// Publishes the number of frames from each camera, 50 ms after the first that it has not reported.
class FrameCounter : public Stage {
 public:
  FrameCounter(const StageConfig& config, SampleSink& sink)
      : sink_(sink),
        stamper_(config.id),
        counts_(config.cameras.size(), std::any_cast<double>(config.options)) {}

  std::vector<Topic> topics() const override {
    return {{stamper_.source(), SampleKind::kReadings}};
  }
  void OnInput(size_t input, const Sample& sample) override {
    ++counts_.at(input);
    due_ = due_.value_or(HeaderOf(sample).receive_time + 50ms);
  }
  std::optional<Time> deadline() const override { return due_; }
  void Advance(Time now) override {
    if (!due_ || now < *due_) return;
    due_.reset();
    const Reading reading = {"frames", "", counts_};
    sink_.Publish(Readings{stamper_.Next(now, now), {&reading, 1}});
  }
  std::string_view warning() const override { return counts_[1] > 0 ? "both are seen." : ""; }
  Values details() const override { return {{"cameras", counts_.size()}}; }
  Values checkpoint() const override { return {{"first", counts_[0]}}; }
  absl::Status Resume(const Values& checkpoint) override {
    counts_[0] = checkpoint.at("first").number();
    return absl::OkStatus();
  }

 private:
  SampleSink& sink_;
  HeaderStamper stamper_;
  std::vector<double> counts_;
  std::optional<Time> due_;
};

absl::StatusOr<Config> ConfigWithCounter(const std::string& keys) {
  static const std::vector<StageType> kTypes = {
      {.name = "counter",
       .keys = {{Integer("start", {0, 9}, 0, "", "")}},
       .configure =
           [](const StageKeys& given, std::span<DeviceConfig> /*devices*/, StageConfig& stage) {
             stage.options = given.values.at("start").number();
             return absl::OkStatus();
           },
       .make = [](const StageConfig& config,
                  SampleSink& sink) { return std::make_unique<FrameCounter>(config, sink); }}};
  const ConfigText text = {"room.toml", R"(
      device = [{ id = "a", type = "c120", emulated = true }, { id = "b", type = "c120", emulated = true }]
      [[counter]]
      id = "count"
      )" + keys};
  return ParseConfig(std::span(&text, 1), DeviceTypes(), kTypes);
}

TEST(NewStage, HasItsKeysAndCamerasChecked) {
  EXPECT_THAT(MessageOf(ConfigWithCounter("start = 10").status()),
              testing::AllOf(testing::StartsWith("room.toml:5"), testing::HasSubstr("0 to 9")));
  EXPECT_THAT(MessageOf(ConfigWithCounter("cameras = ['c']").status()),
              testing::HasSubstr("there is no camera"));
}

TEST(NewStage, IsFedStreamedListedAndRecorded) {
  Config config = ConfigWithCounter("").value();
  ASSERT_TRUE(SetUpEmulators(config).ok());
  LiveRoom live{StateFolder()};
  ASSERT_TRUE(live.Apply(config).ok());
  live.Start();
  ASSERT_TRUE(Eventually([&] {
    const auto latest = live.hub().Latest(live.hub().IndexOf("count", SampleKind::kReadings));
    return latest && std::ranges::min(latest->sample.readings().readings(0).values()) > 10;
  }));
  EXPECT_TRUE(Eventually([&] { return HealthOf(StatusOf(live)).at("count"); }));
  const v1::Device listed = StatusOf(live).devices(2);
  EXPECT_EQ(listed.type(), "counter");
  EXPECT_EQ(listed.reason(), "both are seen.");
  EXPECT_EQ(listed.details().at("cameras"), "2");
  EXPECT_EQ(listed.outputs(0).kind(), "readings");

  Recorder recorder({}, [] {});
  live.AddRecordSink({"count"}, recorder);
  const ScratchFolder folder;
  struct : Room::Listener {
    void Publish(const Sample& /*sample*/) override {}
  } listener;
  Room replayed(config, listener);
  auto player =
      LogPlayer::Open(folder.Write("wire.log", recorder.Take(SIZE_MAX).lines), config, replayed);
  while (player->PlayNext().value()) {
  }
  EXPECT_GT(replayed.CheckpointOfStage(0).at("first").number(), 10);
}

}  // namespace
}  // namespace blinktrack::test
