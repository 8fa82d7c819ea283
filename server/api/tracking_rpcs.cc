#include "blinktrack/v1/tracking_service.pb.h"
#include "server/api/sample_feed.h"
#include "server/api/services.h"
#include "server/messages/samples.h"

namespace blinktrack {
namespace {

template <typename Request>
std::vector<std::string> SourcesOf(const Request& request) {
  return {request.sources().begin(), request.sources().end()};
}

template <typename Request>
void AddSampleStream(Api& api, Hub& hub, SampleKind kind) {
  api.Stream<Request>([&hub, kind](const Request& request, const Wake& wake) {
    return OpenSampleFeed(hub, kind,
                          {SourcesOf(request), request.max_rate_hz(), request.latest_only()}, wake);
  });
}

absl::StatusOr<v1::GetLatestResponse> GetLatest(const Hub& hub,
                                                const v1::GetLatestRequest& request) {
  ASSIGN_OR_RETURN(const auto topics, FindTopics(hub, std::nullopt, SourcesOf(request)));
  v1::GetLatestResponse response;
  for (const size_t topic : topics) {
    if (const LetterPtr letter = hub.Latest(topic)) *response.add_samples() = letter->sample;
  }
  return response;
}

absl::StatusOr<v1::GetTimeResponse> GetTime(const v1::GetTimeRequest& /*request*/) {
  v1::GetTimeResponse response;
  ToMessage(Now(), *response.mutable_time());
  return response;
}

}  // namespace

void AddTrackingRpcs(Api& api, Hub& hub) {
  AddSampleStream<v1::StreamPointersRequest>(api, hub, SampleKind::kPointers);
  AddSampleStream<v1::StreamBlobsRequest>(api, hub, SampleKind::kBlobs);
  api.Unary<v1::GetLatestRequest>(std::bind_front(GetLatest, std::cref(hub)));
  api.Unary<v1::GetTimeRequest>(GetTime);
}

}  // namespace blinktrack
