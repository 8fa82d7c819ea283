// A camera's pipeline: publishes a BlobFrame for each frame, and its pictures and readings.
#pragma once

#include <string>
#include <vector>

#include "server/pipelines/blobs/blob_finder.h"
#include "server/pipelines/core/pipeline.h"
#include "server/pipelines/timing/frame_clock.h"

namespace blinktrack {

class CameraPipeline : public Pipeline {
 public:
  enum class Input : uint8_t { kRuns, kImages, kSpots };

  CameraPipeline(const std::string& source, Input input, SampleSink& sink);

  void Configure(const Values& settings) override;
  std::vector<Topic> topics() const override;
  std::string_view warning() const override;
  void Act(const std::string& /*action*/) override { finder_.RelearnBackground(); }
  void OnRuns(const RunFrame& frame) override;
  void OnImage(const ImageFrame& frame) override;
  void OnSpot(const SpotFrame& frame) override;
  void OnSnapshot(const Snapshot& snapshot) override;
  void OnMeasurements(const Measurements& measurements) override;

  // OnImage in two steps, for a pipeline that has a more urgent use for the blobs.
  std::span<const Blob> FindBlobs(const ImageFrame& frame) { return finder_.Find(frame, rules_); }
  void Publish(const ImageFrame& frame, std::span<const Blob> blobs);

 private:
  Header PublishBlobs(const FrameTiming& timing, std::span<const Blob> blobs, int width,
                      int height);

  Input input_;
  SampleSink& sink_;
  HeaderStamper stamper_;
  HeaderStamper picture_stamper_;
  HeaderStamper reading_stamper_;
  BlobRules rules_;
  BlobFinder finder_;
  FrameClock clock_;
};

std::unique_ptr<Pipeline> MakeCameraPipeline(const DeviceConfig& device, SampleSink& sink);

}  // namespace blinktrack
