#include "server/cluster/sample_importer.h"

#include "server/cluster/subjects.h"
#include "server/cluster/validation.h"
#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

void DeliverBlobs(const v1::BlobFrame& message, Time now,
                  const std::function<void(const BlobFrame&)>& deliver) {
  std::vector<Blob> blobs;
  blobs.reserve(message.blobs_size());
  for (const v1::Blob& blob : message.blobs()) {
    blobs.push_back({.x = blob.x(), .y = blob.y(), .area = blob.area(), .length = blob.length()});
    const v1::ColourLikelihoods& colour = blob.colour();
    if (blob.has_colour()) blobs.back().colour = {colour.red(), colour.green(), colour.blue()};
  }
  const v1::Header& header = message.header();
  const v1::Exposure& exposure = message.exposure();
  deliver({.header = {header.source(), header.sequence(),
                      TimeOf(header.capture_time()) - ClockCorrection(), now},
           .blobs = blobs,
           .width = static_cast<int>(message.width()),
           .height = static_cast<int>(message.height()),
           .exposure = exposure.count(),
           .period = Seconds(exposure.period_seconds()),
           .shutter = Seconds(exposure.shutter_seconds()),
           .counter = static_cast<uint8_t>(exposure.counter())});
}

}  // namespace

SampleImporter::SampleImporter(const Peers& peers, Hub& hub,
                               std::function<void(const BlobFrame&)> on_blobs)
    : peers_(peers),
      hub_(hub),
      on_blobs_(std::move(on_blobs)),
      timer_([this](Time now) { return LiftSilent(now); }) {}

void SampleImporter::OnMessage(const BrokerMessage& message) {
  v1::Sample sample;
  if (!message.ParseInto(sample) || !IsPlausible(sample)) return;
  // The API numbers its kinds from 1, in the same order.
  const Topic topic = {HeaderOf(sample)->source(), static_cast<SampleKind>(sample.kind_case() - 1)};
  const absl::StatusOr<Peers::Owner> owner = peers_.OwnerOf(topic.source);
  if (!owner.ok() || message.subject != subjects::Samples(owner->server, topic)) return;
  const std::optional<size_t> index = hub_.Add(topic);
  if (!index) return;

  const std::scoped_lock lock(mutex_);
  const Time now = Now();
  RemoteTopic& remote = topics_.try_emplace(*index, topic.source).first->second;
  const std::optional<uint64_t> missing = remote.Import(sample, owner->started, owner->ahead, now);
  if (!missing) return;
  if (on_blobs_ && sample.has_blobs()) DeliverBlobs(sample.blobs(), now, on_blobs_);
  const Time received = TimeOf(HeaderOf(sample)->receive_time()) - ClockCorrection();
  hub_.Post(*index, std::move(sample), received);
  hub_.meters(*index).lost_on_broker += *missing;
  if (const std::optional<Time> due = remote.deadline()) timer_.WakeBy(*due);
}

std::optional<Time> SampleImporter::LiftSilent(Time by) {
  const std::scoped_lock lock(mutex_);
  std::optional<Time> next;
  for (auto& [index, remote] : topics_) {
    const std::optional<Time> due = remote.deadline();
    if (due && *due <= by) hub_.Post(index, remote.Lift(Now()), Now());
    if (due && *due > by) next = std::min(*due, next.value_or(*due));
  }
  return next;
}

}  // namespace blinktrack
