#include "server/api/http/metrics.h"

#include <prometheus/metric_family.h>
#include <prometheus/text_serializer.h>
#include <unistd.h>

#include <cmath>
#include <ctime>
#include <fstream>

#include "server/api/handlers/services.h"

namespace blinktrack {
namespace {

using prometheus::MetricType;
using Labels = std::vector<prometheus::ClientMetric::Label>;

class Families {
 public:
  void Counter(const char* name, const char* help, Labels labels, auto value) {
    Add(name, help, MetricType::Counter, std::move(labels)).counter.value =
        static_cast<double>(value);
  }

  void Gauge(const char* name, const char* help, Labels labels, auto value) {
    Add(name, help, MetricType::Gauge, std::move(labels)).gauge.value = static_cast<double>(value);
  }

  void Histogram(const char* name, const char* help, Labels labels, const DelayHistogram& delays) {
    auto& histogram = Add(name, help, MetricType::Histogram, std::move(labels)).histogram;
    for (size_t bucket = 0; bucket < delays.counts.size(); ++bucket) {
      histogram.sample_count += delays.counts.at(bucket);
      histogram.bucket.push_back({histogram.sample_count, bucket < DelayHistogram::kBoundsS.size()
                                                              ? DelayHistogram::kBoundsS.at(bucket)
                                                              : HUGE_VAL});
    }
    histogram.sample_sum = delays.total_s();
  }

  void Summary(const char* name, const char* help, Labels labels, uint64_t count, double sum) {
    auto& summary = Add(name, help, MetricType::Summary, std::move(labels)).summary;
    summary.sample_count = count;
    summary.sample_sum = sum;
  }

  std::string Text() const { return prometheus::TextSerializer().Serialize(families_); }

 private:
  prometheus::ClientMetric& Add(const char* name, const char* help, MetricType type,
                                Labels labels) {
    auto family = std::ranges::find(families_, name, &prometheus::MetricFamily::name);
    if (family == families_.end()) family = families_.insert(family, {name, help, type});
    return family->metric.emplace_back(prometheus::ClientMetric{std::move(labels)});
  }

  std::vector<prometheus::MetricFamily> families_;
};

void AddStageTimes(const google::protobuf::RepeatedPtrField<v1::Output>& outputs, Families& out) {
  for (const v1::Output& output : outputs) {
    for (const v1::StageTime& time : output.stages())
      out.Summary("blinktrack_stage_seconds", "Time in each stage from a camera to a client.",
                  {{"source", output.source()}, {"kind", output.kind()}, {"stage", time.stage()}},
                  time.count(), time.seconds());
  }
}

void AddDevices(const v1::ListDevicesResponse& room, Families& out) {
  for (const v1::Device& device : room.devices()) {
    AddStageTimes(device.outputs(), out);
    out.Gauge("blinktrack_device_up", "1 while the device is running.",
              {{"device", device.id()}, {"type", device.type()}},
              device.state() == v1::STATE_RUNNING);
    out.Counter("blinktrack_skipped_frames_total", "Frames passed over for a newer one.",
                {{"device", device.id()}}, device.skipped_frames());
    for (const auto& [kind, count] : std::map(device.errors().begin(), device.errors().end())) {
      if (kind == "restarts") {
        out.Counter("blinktrack_device_reconnects_total", "Starts after the first.",
                    {{"device", device.id()}}, count);
      } else {
        out.Counter("blinktrack_device_errors_total", "Losses and decode errors.",
                    {{"device", device.id()}, {"kind", kind}}, count);
      }
    }
  }
  for (const v1::Wall& wall : room.walls()) {
    AddStageTimes(wall.outputs(), out);
    out.Gauge("blinktrack_wall_up", "1 while any of its cameras is running.", {{"wall", wall.id()}},
              wall.state() == v1::STATE_RUNNING);
  }
}

void AddTopics(const Hub& hub, Families& out) {
  for (size_t index = 0; index < hub.size(); ++index) {
    if (hub.retired(index)) continue;
    const Topic& topic = hub.topic(index);
    const Labels labels = {{"source", topic.source}, {"kind", std::string(NameOf(topic.kind))}};
    const Hub::Activity activity = hub.ActivityOf(index, Now());
    const Hub::Meters& meters = hub.meters(index);
    out.Counter("blinktrack_samples_total", "Samples made.", labels, activity.samples);
    out.Gauge("blinktrack_sample_rate_hertz", "Samples made in the last second or so.", labels,
              activity.rate_hz);
    out.Gauge("blinktrack_subscribers", "Clients and outputs that take these samples.", labels,
              activity.subscribers);
    out.Counter("blinktrack_skipped_samples_total",
                "Samples dropped for subscribers that were behind or asked for fewer.", labels,
                meters.skipped.load());
    out.Counter("blinktrack_missed_exposures_total",
                "Exposures that a camera counted, and that gave no frame.", labels,
                meters.missed.load());
    out.Counter("blinktrack_lost_on_broker_total",
                "Another server's samples that did not come, or came stale.", labels,
                meters.lost_on_broker.load());
    out.Histogram("blinktrack_pipeline_latency_seconds",
                  "From the arrival of a device's bytes to the sample.", labels, meters.to_hub);
    out.Histogram("blinktrack_delivery_latency_seconds",
                  "From the same arrival to its being written to a client.", labels,
                  meters.to_client);
  }
}

void AddCalls(const Api& api, Families& out) {
  out.Gauge("blinktrack_streams", "Streams that are open.", {}, api.open_streams());
  for (const google::protobuf::ServiceDescriptor* service : api.services()) {
    for (int i = 0; i < service->method_count(); ++i)
      out.Counter("blinktrack_calls_total", "Calls that were let in.",
                  {{"rpc", service->method(i)->name()}}, api.CallsOf(*service->method(i)));
  }
  using enum absl::StatusCode;
  for (const absl::StatusCode code :
       {kUnauthenticated, kPermissionDenied, kResourceExhausted, kInvalidArgument, kNotFound})
    out.Counter("blinktrack_refused_calls_total", "Calls refused at once.",
                {{"code", absl::StatusCodeToString(code)}}, api.RefusalsWith(code));
}

void AddProcess(Families& out) {
  int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  out.Gauge("process_resident_memory_bytes", "Resident memory.", {}, pages * sysconf(_SC_PAGESIZE));
  out.Counter("process_cpu_seconds_total", "User and system time.", {},
              static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
}

}  // namespace

std::string MetricsOf(const ServerView& view, const Api& api) {
  Families families;
  AddDevices(view.status(), families);
  AddTopics(view.hub, families);
  AddCalls(api, families);
  AddProcess(families);
  return families.Text();
}

}  // namespace blinktrack
