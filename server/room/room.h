#pragma once

#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "server/config/config.h"
#include "server/pipelines/wall/wall_pipeline.h"
#include "server/room/device_chain.h"

namespace blinktrack {

// Every decoder and pipeline of a configuration, joined up: bytes go in, and samples come out.
// Live devices, wire logs and benchmarks all drive this. It owns no thread or clock. Any thread
// may call it, and one device's work holds up no other's, unless they share a wall.
class Room {
 public:
  // Called on the threads that drive the room, under its locks, so they must not call it back.
  class Listener : public SampleSink {
   public:
    virtual void OnWarning(const std::string& /*source*/, const std::string& /*warning*/) {}
    // There is now a deadline at this time.
    virtual void OnDeadline(Time /*deadline*/) {}
    // A pipeline wants these settings of a device.
    virtual void OnRequest(size_t /*device*/, const Values& /*settings*/) {}
  };

  struct WallStatus {
    std::string warning;
    PhaseState phase_state;
    int phase;
  };

  Room(const Config& config, Listener& listener);

  // Devices and walls are numbered as in the configuration.
  DeviceChain& device(size_t index) { return devices_.at(index).chain; }
  WallStatus StatusOfWall(size_t index) const;
  std::vector<Topic> topics() const;
  // Gives the walls a frame of another server's camera.
  void ShowRemote(const BlobFrame& frame);

  void Recenter(std::string_view source, bool reset);
  void Calibrate(const std::string& id, const Calibration& calibration);
  std::optional<WallPipeline::WallCheckpoint> StandingOfWall(size_t index) const;
  void ResumeWall(const std::string& id, const WallPipeline::WallCheckpoint& checkpoint);
  // Starts every decoder and pipeline afresh, as configured.
  void Restart();

  std::optional<Time> deadline() const;
  void Advance(Time now);
  // No more bytes will come. Meets the deadlines up to `now`, and then lifts the pens still on.
  void Finish(Time now);

 private:
  struct Wall {
    Wall(WallConfig wall, SampleSink& sink) : config(std::move(wall)) { Restart(sink); }

    void Restart(SampleSink& sink);
    void Show(size_t camera, const BlobFrame& frame, Listener& listener);
    // Tells the listener what has changed. The caller holds the mutex.
    void Report(Listener& listener);

    const WallConfig config;
    mutable std::mutex mutex;
    std::unique_ptr<WallPipeline> pipeline;
    std::string warning;
    size_t controller = 0;
  };

  // Passes a device's samples on, and its blobs to its walls as well.
  struct Device : SampleSink {
    Device(const DeviceConfig& config, Listener& room_listener)
        : id(config.id), listener(room_listener), chain(config, *this) {}
    void Publish(const Sample& sample) override;

    std::string id;
    Listener& listener;
    std::vector<std::pair<Wall*, size_t>> walls;  // With its place among their cameras.
    Wall* controlled = nullptr;

    DeviceChain chain;
  };

  Listener& listener_;
  std::deque<Wall> walls_;
  std::deque<Device> devices_;
};

}  // namespace blinktrack
