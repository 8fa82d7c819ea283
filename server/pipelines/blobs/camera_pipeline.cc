#include "server/pipelines/blobs/camera_pipeline.h"

namespace blinktrack {

CameraPipeline::CameraPipeline(const std::string& source, Input input, SampleSink& sink)
    : input_(input),
      sink_(sink),
      stamper_(source),
      picture_stamper_(source),
      reading_stamper_(source) {}

void CameraPipeline::Configure(const Values& settings) {
  finder_.SetMasks(MasksIn(settings));
  if (input_ == Input::kImages) rules_ = BlobRulesIn(settings);
}

std::vector<Topic> CameraPipeline::topics() const {
  std::vector<Topic> topics = {{stamper_.source(), SampleKind::kBlobs},
                               {stamper_.source(), SampleKind::kImages}};
  if (input_ == Input::kSpots) topics.push_back({stamper_.source(), SampleKind::kReadings});
  return topics;
}

std::string_view CameraPipeline::warning() const {
  if (!rules_.subtract_background || !finder_.overexposed()) return {};
  return "the picture is too bright to tell a dot from white. Lower the camera's exposure, as the "
         "action tune does for a webcam, or mask any window.";
}

void CameraPipeline::OnRuns(const RunFrame& frame) {
  const CellGrid& grid = frame.grid;
  const Header header =
      PublishBlobs(frame.timing, finder_.Find(frame.runs, grid), grid.width, grid.height);
  sink_.Publish(Picture{
      .header = header, .image = {.width = grid.width, .height = grid.height}, .runs = &frame});
}

void CameraPipeline::OnSpot(const SpotFrame& frame) {
  Blob blob;
  if (frame.spot)
    blob = {.x = frame.spot->x, .y = frame.spot->y, .area = frame.spot->area, .spot = &*frame.spot};
  PublishBlobs(frame.timing, {&blob, frame.spot && !finder_.Masked(blob) ? 1U : 0U}, frame.width,
               frame.height);
}

void CameraPipeline::OnSnapshot(const Snapshot& snapshot) {
  sink_.Publish(Picture{picture_stamper_.Next(snapshot.exposed, snapshot.arrival), snapshot.image,
                        snapshot.style});
}

void CameraPipeline::OnMeasurements(const Measurements& measurements) {
  sink_.Publish(Readings{reading_stamper_.Next(measurements.measured, measurements.arrival),
                         measurements.readings});
}

void CameraPipeline::OnImage(const ImageFrame& frame) { Publish(frame, FindBlobs(frame)); }

void CameraPipeline::Publish(const ImageFrame& frame, std::span<const Blob> blobs) {
  const Header header = PublishBlobs(frame.timing, blobs, frame.image.width, frame.image.height);
  sink_.Publish(Picture{header, frame.image});
}

Header CameraPipeline::PublishBlobs(const FrameTiming& timing, std::span<const Blob> blobs,
                                    int width, int height) {
  const FrameClock::Exposure exposure = clock_.OnFrame(timing);
  const Header header = stamper_.Next(exposure.capture_time, timing.arrival);
  sink_.Publish(BlobFrame{.header = header,
                          .blobs = blobs,
                          .width = width,
                          .height = height,
                          .exposure = exposure.count,
                          .period = exposure.period,
                          .shutter = timing.shutter,
                          .counter = static_cast<uint8_t>(timing.counter)});
  return header;
}

std::unique_ptr<Pipeline> MakeCameraPipeline(const DeviceConfig& device, SampleSink& sink) {
  using enum CameraPipeline::Input;
  const DeviceType& type = device.type;
  return std::make_unique<CameraPipeline>(device.id,
                                          type.Has(Capability::kRuns)    ? kRuns
                                          : type.Has(Capability::kSpots) ? kSpots
                                                                         : kImages,
                                          sink);
}

}  // namespace blinktrack
