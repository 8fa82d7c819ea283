#include "server/pipelines/camera.h"

namespace blinktrack {

CameraPipeline::CameraPipeline(const std::string& source, Input input, SampleSink& sink)
    : input_(input), sink_(sink), stamper_(source) {}

void CameraPipeline::Configure(const Values& settings) {
  finder_.SetMasks(MasksIn(settings));
  if (input_ == Input::kImages) rules_ = BlobRulesIn(settings);
}

std::vector<Topic> CameraPipeline::topics() const {
  std::vector<Topic> topics = {{stamper_.source(), SampleKind::kBlobs}};
  if (input_ == Input::kImages) topics.push_back({stamper_.source(), SampleKind::kImages});
  return topics;
}

void CameraPipeline::OnRuns(const RunFrame& frame) {
  PublishBlobs(frame.timing, finder_.Find(frame.runs, frame.grid), frame.grid.width,
               frame.grid.height);
}

void CameraPipeline::OnImage(const ImageFrame& frame) { Publish(frame, FindBlobs(frame.image)); }

void CameraPipeline::Publish(const ImageFrame& frame, std::span<const Blob> blobs) {
  const Header header = PublishBlobs(frame.timing, blobs, frame.image.width, frame.image.height);
  sink_.Publish(Picture{header, frame.image});
}

Header CameraPipeline::PublishBlobs(const FrameTiming& timing, std::span<const Blob> blobs,
                                    int width, int height) {
  const FrameClock::Exposure exposure = clock_.Place(timing);
  const Header header = stamper_.Next(exposure.capture_time, timing.arrival);
  sink_.Publish(BlobFrame{.header = header,
                          .blobs = blobs,
                          .width = width,
                          .height = height,
                          .exposure = exposure.count,
                          .steady_s = exposure.steady_s});
  return header;
}

}  // namespace blinktrack
