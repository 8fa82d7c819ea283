#include "server/pipelines/camera.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace blinktrack {

CameraPipeline::CameraPipeline(std::string source, SampleSink& sink)
    : sink_(sink), stamper_(std::move(source)) {
  blobs_.reserve(kMostBlobs);
}

void CameraPipeline::Configure(const Values& settings) { masks_ = MasksIn(settings); }

std::vector<Topic> CameraPipeline::topics() const {
  return {{stamper_.source(), SampleKind::kBlobs}};
}

void CameraPipeline::OnRuns(const RunFrame& frame) {
  joiner_.Clear();
  for (const Run& run : frame.runs) joiner_.Add(run);
  const CellGrid& grid = frame.grid;
  blobs_.clear();
  for (const RunJoiner::Area& area : joiner_.Finish()) {
    blobs_.push_back({.x = (area.column() - grid.first_column) / grid.cells_per_pixel,
                      .y = area.row() - grid.first_row,
                      .area = static_cast<double>(area.cells) / grid.cells_per_pixel});
  }
  Publish(frame.timing, grid.width, grid.height);
}

void CameraPipeline::Publish(const FrameTiming& timing, int width, int height) {
  for (const Rectangle& mask : masks_) {
    std::erase_if(blobs_, [&](const Blob& blob) { return mask.Contains(blob.x, blob.y); });
  }
  if (blobs_.size() > kMostBlobs) {
    std::ranges::nth_element(blobs_, blobs_.begin() + kMostBlobs, std::greater(), &Blob::area);
    blobs_.resize(kMostBlobs);
  }
  const FrameClock::Exposure exposure = clock_.Place(timing);
  sink_.Publish(BlobFrame{.header = stamper_.Next(exposure.capture_time, timing.arrival),
                          .blobs = blobs_,
                          .width = width,
                          .height = height,
                          .exposure = exposure.count,
                          .steady_s = exposure.steady_s});
}

}  // namespace blinktrack
