// TrackingService's RPCs but Recenter, and StreamImages.
#include "blinktrack/v1/device_service.pb.h"
#include "blinktrack/v1/tracking_service.pb.h"
#include "server/api/handlers/sample_filters.h"
#include "server/api/handlers/sample_stream.h"
#include "server/api/handlers/services.h"
#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

template <typename Request>
std::vector<std::string> SourcesOf(const Request& request) {
  return {request.sources().begin(), request.sources().end()};
}

template <typename Request>
void AddSampleStream(Api& api, Hub& hub, SampleKind kind) {
  api.Stream<Request>([&hub, kind](const Request& request, const Wake& wake) -> Api::Opened {
    SampleRequest samples = {SourcesOf(request), request.max_rate_hz(), request.latest_only()};
    if constexpr (requires { request.smoothing(); }) {
      ASSIGN_OR_RETURN(samples.filter, FilterFor(request));
    }
    return OpenSampleStream(hub, kind, samples, wake);
  });
}

Api::Opened StreamImages(Hub& hub, const v1::StreamImagesRequest& request, const Wake& wake) {
  SampleRequest samples = {
      .max_rate_hz = request.max_rate_hz(), .latest_only = true, .colour = request.colour()};
  if (!request.device().empty()) samples.sources = {request.device()};
  return OpenSampleStream(hub, SampleKind::kImages, samples, wake);
}

absl::StatusOr<v1::GetLatestResponse> GetLatest(const Hub& hub,
                                                const v1::GetLatestRequest& request) {
  ASSIGN_OR_RETURN(const auto topics, FindTopics(hub, std::nullopt, SourcesOf(request)));
  v1::GetLatestResponse response;
  for (const size_t topic : topics) {
    if (const SharedSamplePtr shared = hub.Latest(topic)) *response.add_samples() = shared->sample;
  }
  return response;
}

absl::StatusOr<v1::GetTimeResponse> GetTime(const v1::GetTimeRequest& /*request*/) {
  v1::GetTimeResponse response;
  ToMessage(Now(), *response.mutable_time());
  return response;
}

}  // namespace

void AddImageRpc(Api& api, Hub& hub) {
  api.Stream<v1::StreamImagesRequest>(std::bind_front(StreamImages, std::ref(hub)));
}

void AddTrackingRpcs(Api& api, Hub& hub) {
  AddSampleStream<v1::StreamPointersRequest>(api, hub, SampleKind::kPointers);
  AddSampleStream<v1::StreamBlobsRequest>(api, hub, SampleKind::kBlobs);
  AddSampleStream<v1::StreamLedsRequest>(api, hub, SampleKind::kLeds);
  AddSampleStream<v1::StreamReadingsRequest>(api, hub, SampleKind::kReadings);
  AddSampleStream<v1::StreamPosesRequest>(api, hub, SampleKind::kPose);
  api.Unary<v1::GetLatestRequest>(std::bind_front(GetLatest, std::cref(hub)));
  api.Unary<v1::GetTimeRequest>(GetTime);
}

}  // namespace blinktrack
