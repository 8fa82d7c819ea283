// Every decoder, pipeline and stage of a configuration, joined up: bytes go in, and samples come
// out. Live devices, wire logs and benchmarks all drive it. It owns no thread or clock. Any thread
// may call it, and one device's work delays another's only if they feed the same stage.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "device-backends/base/atomic_shared_ptr.h"
#include "server/room/device_chain.h"

namespace blinktrack {

class Room {
 public:
  // Called on the threads that drive the room, under its locks, so it must not call the room.
  class Listener : public SampleSink {
   public:
    virtual void OnWarning(const std::string& /*source*/, const std::string& /*warning*/) {}
    // Advance is now due at this time.
    virtual void OnDeadline(Time /*deadline*/) {}
    // A stage asks for these settings of its controller.
    virtual void OnRequest(const std::string& /*device*/, const Values& /*settings*/) {}
  };

  struct StageStatus {
    std::string warning;
    Values details;
  };

  Room(const Config& config, Listener& listener);
  // Shares with `previous` each device whose type is the same, and each stage that is unchanged and
  // has the same devices. Nothing is fed to a new stage before Connect.
  Room(const Config& config, Listener& listener, const Room& previous);

  // Finishes the devices and stages that `next` does not share. They publish nothing afterwards.
  void HandOver(const Room& next, Time now);
  // Routes each device's samples to this room's stages.
  void Connect();
  // Whether the device or stage with this ID is shared with `other`.
  bool Shares(const std::string& id, const Room& other) const;

  // Devices and stages are numbered as in the configuration. These four never wait for a pipeline.
  DeviceChain& device(size_t index) { return devices_.at(index)->chain; }
  const std::vector<Topic>& TopicsOfStage(size_t index) const { return stages_.at(index)->topics; }
  StageStatus StatusOfStage(size_t index);  // While the stage is busy, it is the last snapshot.
  std::optional<Centre> Recenter(std::string_view source, bool reset);  // As Recentring::Request.

  std::vector<Topic> topics() const;
  // Passes a sample of another server's device to the stages that it feeds.
  void OnRemoteSample(const Sample& sample);
  // A camera's calibration also goes to the stages that it feeds.
  void Calibrate(const std::string& id, const Calibration& calibration);
  Values CheckpointOfStage(size_t index) const;
  absl::Status Resume(const std::string& stage, const Values& checkpoint);
  // Replaces every decoder, pipeline and stage with a new one, as configured.
  void Restart();

  std::optional<Time> deadline() const;
  void Advance(Time now);
  // No more bytes will come. Meets the deadlines up to `now`, and then ends the open strokes.
  void Finish(Time now);

 private:
  struct StageHost {
    StageHost(StageConfig stage_config, Listener& room_listener, SharedObjects& shared);

    void Restart(SharedObjects& shared);
    void OnInput(size_t input, const Sample& sample);
    void RefreshStatus();  // The caller holds `mutex`.

    const StageConfig config;
    Listener& listener;
    std::vector<Topic> topics;
    std::atomic<bool> status_wanted = false;

    mutable std::mutex mutex;
    std::unique_ptr<Stage> stage;  // Replacing it also takes `status_mutex`.
    std::string reported_warning;
    bool replaced = false;

    std::mutex status_mutex;
    StageStatus status;
  };

  // One input of one stage.
  struct Route {
    Topic topic;
    std::shared_ptr<StageHost> host;
    size_t input;
  };

  // Passes a device's samples to the stages that it feeds, and then to the listener.
  struct Device : SampleSink {
    Device(const DeviceConfig& config, Listener& room_listener)
        : id(config.id), type(config.type.name), listener(room_listener), chain(config, *this) {}
    void Publish(const Sample& sample) override;
    bool WantsColourFrom(std::string_view source) override {
      return listener.WantsColourFrom(source);
    }

    std::string id;
    std::string type;
    Listener& listener;
    AtomicSharedPtr<const std::vector<Route>> routes;
    DeviceChain chain;
  };

  Room() = default;

  static void Dispatch(std::span<const Route> routes, const Sample& sample);

  std::shared_ptr<Device> FindDevice(const std::string& id) const;
  std::shared_ptr<StageHost> FindStage(const std::string& id) const;

  std::shared_ptr<SharedObjects> shared_by_stages_ = std::make_shared<SharedObjects>();
  std::vector<std::shared_ptr<StageHost>> stages_;
  std::vector<std::shared_ptr<Device>> devices_;
  std::vector<Route> routes_;
};

}  // namespace blinktrack
