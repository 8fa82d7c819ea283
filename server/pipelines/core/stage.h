// A stage is a pipeline that several devices feed, such as a wall. Its inputs are their samples.
// A StageType in pipeline_types.cc gives a kind of stage its section in the configuration.
#pragma once

#include <any>
#include <optional>
#include <span>

#include "device-backends/base/shared_objects.h"
#include "server/pipelines/core/device_config.h"
#include "server/pipelines/core/pipeline.h"

namespace blinktrack {

// A stage owns no thread or clock: its caller calls Advance at each deadline. One thread at a time
// calls it.
class Stage : public SampleSource {
 public:
  // `input` is the index of the sample's topic in StageConfig::inputs.
  virtual void OnInput(size_t input, const Sample& sample) = 0;

  // Gives a camera's own calibration, by its index in StageConfig::cameras, like Calibrate.
  virtual void CalibrateCamera(size_t /*camera*/, const Calibration& /*calibration*/) {}
  // Called once before any input, with the objects that the room's stages can share.
  virtual void Share(SharedObjects& /*shared*/) {}

  // When Advance is next due, if no input comes first.
  virtual std::optional<Time> deadline() const { return std::nullopt; }
  // Meets every deadline up to `now`.
  virtual void Advance(Time /*now*/) {}
  // No more input will come.
  virtual void Finish(Time now) { Advance(now); }

  // Figures for the status, by name.
  virtual Values details() const { return {}; }
  // The settings that the stage's controller should now be given, if any.
  virtual std::optional<Values> TakeRequest() { return std::nullopt; }

  // State that a recording begun in mid-run does not show, and that Resume needs to play it.
  virtual Values checkpoint() const { return {}; }
  virtual absl::Status Resume(const Values& /*checkpoint*/) { return absl::OkStatus(); }
};

struct StageType;

// One stage's section of the configuration, after it has been checked.
struct StageConfig {
  std::string id;
  const StageType* type = nullptr;
  std::string server;  // As in DeviceConfig.
  std::vector<std::string> cameras;
  std::string controller;     // The ID of a device whose settings the stage changes, if any.
  std::vector<Topic> inputs;  // Each camera's blobs, and then any that the type adds.
  Calibration calibration;
  std::vector<Calibration> camera_calibrations;  // As configured. Empty ones for unknown cameras.
  std::any options;                              // What the type made of its own keys.
  Values keys;                                   // As the section gives them.

  // Whether a stage that was made for one of the two also suits the other.
  bool RunsLike(const StageConfig& other) const {
    return type == other.type && keys == other.keys && inputs == other.inputs &&
           std::ranges::equal(camera_calibrations, other.camera_calibrations, {},
                              &Calibration::texts, &Calibration::texts);
  }
};

// The keys of a stage's section, each valid by itself.
struct StageKeys {
  Values values;  // With defaults for those that the file leaves out.
  std::function<bool(std::string_view key)> is_given;
  std::function<std::string(std::string_view key)> place_of;  // "file:line", for errors.
};

struct StageType {
  std::string name;    // The section is [[name]].
  SettingsTable keys;  // Every stage also has `id`, `cameras` and `server`.
  std::vector<CalibrationFile> calibration_files;
  // Checks the keys together, and completes `stage`. It may reserve settings of the devices.
  std::function<absl::Status(const StageKeys&, std::span<DeviceConfig>, StageConfig& stage)>
      configure;
  std::function<std::unique_ptr<Stage>(const StageConfig&, SampleSink&)> make;
  // Optional. Says what is doubtful about having these two stages of the type, or nothing.
  std::function<std::string(const StageConfig& stage, const StageConfig& earlier)> conflict;
};

}  // namespace blinktrack
