#include "server/api/handlers/sample_stream.h"

#include <google/protobuf/io/coded_stream.h>

#include <algorithm>
#include <array>

#include "device-backends/base/text.h"

namespace blinktrack {
namespace {

// Far below the 4 MiB at which clients refuse a message by default.
constexpr size_t kResponseBytes = 64 << 10;
constexpr size_t kLatestResponseBytes = 2 << 20;
constexpr double kMinRateHz = 0.001;

constexpr char kSamplesTag = 1 << 3 | 2;  // Field 1, with a length.
constexpr char kSkippedTag = 2 << 3 | 0;  // Field 2, a varint.

void AppendField(char tag, uint64_t number, std::string& response) {
  std::array<uint8_t, 10> varint{};
  uint8_t* end =
      google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(number, varint.data());
  response.append(1, tag).append(varint.data(), end);
}

class SampleStream : public ResponseStream {
 public:
  SampleStream(const Hub& hub, SampleKind kind, Hub::Subscription queue, Duration interval,
               size_t response_bytes, const SampleRequest& request)
      : hub_(hub),
        kind_(kind),
        queue_(std::move(queue)),
        interval_(interval),
        response_bytes_(response_bytes),
        filter_(request.filter),
        colour_(request.colour) {}

  Step Next() override {
    const Time now = Now();
    if (now < due_) return {.poll_at = due_};
    const SubscriberQueue::Delivery delivery = queue_->Take(response_bytes_);
    if (delivery.samples.empty() && delivery.closed)
      return {.end = absl::NotFoundError("the source has been removed from the configuration.")};
    if (delivery.samples.empty()) return {};
    // Counted from when it was due, so that a late timer does not lower the rate.
    due_ = (now - due_ < interval_ ? due_ : now) + interval_;

    std::string response;
    for (const SharedSamplePtr& shared : delivery.samples) {
      const std::string own = filter_ ? filter_(shared->sample) : std::string();
      const bool in_colour = colour_ && shared->has_colour;
      const std::string& content = filter_     ? own
                                   : in_colour ? shared->colour_content
                                               : shared->content;
      // A picture that was converted just before this subscriber came may lack its form.
      if (content.empty()) continue;
      AppendField(kSamplesTag, content.size(), response);
      response += content;
      hub_.meters(shared->topic).to_client.Add(now - shared->received);
      hub_.meters(shared->topic).queued.Add(now - shared->published);
    }
    if (delivery.skipped > 0) AppendField(kSkippedTag, delivery.skipped, response);
    if (response.empty()) return Next();
    return {.message = std::move(response)};
  }

  void FlushPending() override {
    interval_ = {};
    due_ = {};
  }

  // Pictures are too large for a device's thread to write.
  void OfferDirectWrite(const std::function<bool()>& write) override {
    if (interval_ == Duration() && kind_ != SampleKind::kImages) queue_->AllowDirectWrites(write);
  }

 private:
  const Hub& hub_;
  const SampleKind kind_;
  Hub::Subscription queue_;
  Duration interval_;
  size_t response_bytes_;
  SampleFilter filter_;
  bool colour_;
  Time due_;
};

}  // namespace

absl::StatusOr<std::vector<size_t>> FindTopics(const Hub& hub, std::optional<SampleKind> kind,
                                               const std::vector<std::string>& sources) {
  std::vector<size_t> found;
  std::vector<std::string> known;
  for (size_t index = 0; index < hub.size(); ++index) {
    const Topic& topic = hub.topic(index);
    if (kind.value_or(topic.kind) != topic.kind || hub.retired(index)) continue;
    if (std::ranges::count(known, topic.source) == 0) known.push_back(topic.source);
    if (sources.empty() || std::ranges::count(sources, topic.source) > 0) found.push_back(index);
  }
  for (const std::string& source : sources) {
    if (std::ranges::count(known, source) > 0) continue;
    // Client libraries try again after UNAVAILABLE, and give up after NOT_FOUND.
    if (hub.expects_topics())
      return absl::UnavailableError(
          fmt::format("the server has no source called {} yet.", Quoted(source)));
    return absl::NotFoundError(fmt::format("there is no source of {} called {}. {}",
                                           kind ? NameOf(*kind) : "samples", Quoted(source),
                                           Suggestion(source, known)));
  }
  return found;
}

Api::Opened OpenSampleStream(Hub& hub, SampleKind kind, const SampleRequest& request,
                             const Wake& wake) {
  const double rate_hz = request.max_rate_hz;
  if (rate_hz != 0 && !(rate_hz >= kMinRateHz)) {
    return Invalid("max_rate_hz must be 0 for no limit, or at least {}, not {}.", kMinRateHz,
                   rate_hz);
  }
  RETURN_IF_ERROR(FindTopics(hub, kind, request.sources).status());
  const bool latest_only = request.latest_only || rate_hz > 0;
  return std::make_unique<SampleStream>(
      hub, kind, hub.Subscribe({{kind}, request.sources, request.colour}, latest_only, wake),
      rate_hz > 0 ? FromSeconds(1 / rate_hz) : Duration(),
      latest_only ? kLatestResponseBytes : kResponseBytes, request);
}

}  // namespace blinktrack
