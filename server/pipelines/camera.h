#pragma once

#include <string>
#include <vector>

#include "device-backends/core/camera_settings.h"
#include "server/pipelines/frame_clock.h"
#include "server/pipelines/pipeline.h"
#include "server/pipelines/run_joiner.h"

namespace blinktrack {

// Makes a BlobFrame of each frame of a camera.
class CameraPipeline : public Pipeline {
 public:
  // A frame with more keeps its largest.
  static constexpr size_t kMostBlobs = 512;

  CameraPipeline(std::string source, SampleSink& sink);

  void Configure(const Values& settings) override;
  std::vector<Topic> topics() const override;
  void OnRuns(const RunFrame& frame) override;

 private:
  void Publish(const FrameTiming& timing, int width, int height);

  SampleSink& sink_;
  HeaderStamper stamper_;
  std::vector<Rectangle> masks_;
  FrameClock clock_;
  RunJoiner joiner_;
  std::vector<Blob> blobs_;
};

}  // namespace blinktrack
