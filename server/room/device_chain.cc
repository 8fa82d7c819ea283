#include "server/room/device_chain.h"

#include "server/pipelines/blobs/camera_pipeline.h"
#include "server/pipelines/compass/tilt_pipeline.h"
#include "server/pipelines/constellation/headset_pipeline.h"
#include "server/pipelines/wall/controller_pipeline.h"

namespace blinktrack {
namespace {

std::unique_ptr<Pipeline> PipelineFor(const DeviceConfig& config, SampleSink& sink) {
  switch (config.type->kind) {
    case DeviceKind::kRunCamera:
      return std::make_unique<CameraPipeline>(config.id, CameraPipeline::Input::kRuns, sink);
    case DeviceKind::kImageCamera:
      return std::make_unique<CameraPipeline>(config.id, CameraPipeline::Input::kImages, sink);
    case DeviceKind::kSpotCamera:
      return std::make_unique<CameraPipeline>(config.id, CameraPipeline::Input::kSpots, sink);
    case DeviceKind::kTiltTracker:
      return MakeTiltPipeline(config.id, config.type->parts, sink);
    case DeviceKind::kLaserController:
      return std::make_unique<ControllerPipeline>(config.id, sink);
    case DeviceKind::kHeadset:
      return MakeHeadsetPipeline(config.id, sink);
  }
  return nullptr;
}

}  // namespace

DeviceChain::DeviceChain(const DeviceConfig& config, SampleSink& sink)
    : config_(config), sink_(sink) {
  Restart();
}

void DeviceChain::Restart() {
  const std::scoped_lock lock(mutex_);
  decoder_ = config_.type->make_decoder();
  pipeline_ = PipelineFor(config_, sink_);
  settings_ = config_.settings;
  decoder_->Configure(settings_);
  pipeline_->Configure(settings_);
  pipeline_->Calibrate(config_.calibration);
}

void DeviceChain::AddRecordSink(RecordSink& tap) {
  const std::scoped_lock lock(mutex_);
  taps_.push_back(&tap);
  tap.OnValues(config_.id, Channel::kSettings, settings_);
  for (const auto& [key, record] : retained_)
    tap.OnRecord(config_.id, {record.time, record.channel, record.bytes});
}

void DeviceChain::RemoveRecordSink(RecordSink& tap) {
  const std::scoped_lock lock(mutex_);
  std::erase(taps_, &tap);
}

void DeviceChain::Calibrate(const Calibration& calibration) {
  const std::scoped_lock lock(mutex_);
  pipeline_->Calibrate(calibration);
}

void DeviceChain::Configure(const Values& settings) {
  const std::scoped_lock lock(mutex_);
  decoder_->Configure(settings);
  pipeline_->Configure(settings);
  // A device's own further settings mean nothing to a decoder.
  settings_ = config_.type->settings.Known(settings);
  for (RecordSink* tap : taps_) tap->OnValues(config_.id, Channel::kSettings, settings_);
}

void DeviceChain::OnRecord(const WireRecord& record) {
  const std::scoped_lock lock(mutex_);
  decoder_->Decode(record, *pipeline_);
  if (record.image.pixels != nullptr) gives_colour_ = record.image.has_colour();
  // After the samples, which people wait for.
  for (RecordSink* tap : taps_) tap->OnRecord(config_.id, record);
  if (const std::optional<int> key = decoder_->RetainedKey(record))
    retained_[*key] = {record.time, record.channel,
                       Bytes(record.bytes.begin(), record.bytes.end())};
}

void DeviceChain::Finish() {
  const std::scoped_lock lock(mutex_);
  decoder_->Finish(*pipeline_);
}

void DeviceChain::Act(const std::string& action) {
  const std::scoped_lock lock(mutex_);
  pipeline_->Act(action);
  for (RecordSink* tap : taps_) tap->OnValues(config_.id, Channel::kAction, {{"name", action}});
}

std::vector<Topic> DeviceChain::topics() const {
  const std::scoped_lock lock(mutex_);
  return pipeline_->topics();
}

void DeviceChain::Recenter(std::string_view source, bool reset) {
  const std::scoped_lock lock(mutex_);
  pipeline_->Recenter(source, reset);
}

std::string DeviceChain::warning() const {
  const std::scoped_lock lock(mutex_);
  return std::string(pipeline_->warning());
}

bool DeviceChain::gives_colour() const {
  const std::scoped_lock lock(mutex_);
  return gives_colour_;
}

ErrorCounts DeviceChain::errors() const {
  const std::scoped_lock lock(mutex_);
  return decoder_->errors();
}

}  // namespace blinktrack
