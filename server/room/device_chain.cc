#include "server/room/device_chain.h"

#include "server/pipelines/camera.h"

namespace blinktrack {
namespace {

std::unique_ptr<Pipeline> PipelineFor(const DeviceConfig& config, SampleSink& sink) {
  switch (config.type->kind) {
    case DeviceKind::kCamera:
      return std::make_unique<CameraPipeline>(config.id, sink);
  }
  return nullptr;
}

}  // namespace

DeviceChain::DeviceChain(const DeviceConfig& config, SampleSink& sink)
    : decoder_(config.type->make_decoder()), pipeline_(PipelineFor(config, sink)) {
  Configure(config.settings);
}

void DeviceChain::Configure(const Values& settings) {
  const std::scoped_lock lock(mutex_);
  decoder_->Configure(settings);
  pipeline_->Configure(settings);
}

void DeviceChain::Hear(const WireRecord& record) {
  const std::scoped_lock lock(mutex_);
  decoder_->Decode(record, *pipeline_);
}

void DeviceChain::Finish() {
  const std::scoped_lock lock(mutex_);
  decoder_->Finish(*pipeline_);
}

std::vector<Topic> DeviceChain::topics() const {
  const std::scoped_lock lock(mutex_);
  return pipeline_->topics();
}

ErrorCounts DeviceChain::errors() const {
  const std::scoped_lock lock(mutex_);
  return decoder_->errors();
}

}  // namespace blinktrack
