#include "server/hub/hub.h"

#include <algorithm>
#include <utility>

#include "server/messages/samples.h"

namespace blinktrack {
namespace {

constexpr Duration kRateWindow = std::chrono::milliseconds(500);

LetterPtr LetterOf(size_t topic, const Sample& sample, Time received) {
  auto letter = std::make_shared<Letter>();
  letter->topic = topic;
  letter->received = received;
  ToMessage(sample, letter->sample);
  const auto* picture = std::get_if<Picture>(&sample);
  letter->content = picture != nullptr ? ToMessage(*picture).SerializeAsString()
                                       : ContentOf(letter->sample).SerializeAsString();
  return letter;
}

}  // namespace

Hub::Hub(std::vector<Topic> topics) : topics_(std::move(topics)), lines_(topics_.size()) {
  for (size_t i = 0; i < topics_.size(); ++i) index_[{topics_[i].source, topics_[i].kind}] = i;
}

void Hub::Publish(const Sample& sample) {
  const Header& header =
      std::visit([](const auto& content) -> const Header& { return content.header; }, sample);
  const size_t topic = IndexOf(header.source, KindOf(sample));
  Line& line = lines_[topic];
  // A picture is too large to copy for nobody, or to keep.
  const auto* picture = std::get_if<Picture>(&sample);
  LetterPtr letter =
      picture == nullptr || line.wanted ? LetterOf(topic, sample, header.receive_time) : nullptr;

  const std::scoped_lock lock(line.mutex);
  for (Mailbox* mailbox : line.mailboxes) {
    const std::optional<size_t> dropped = letter ? mailbox->Put(letter) : std::nullopt;
    if (dropped) ++lines_[*dropped].meters.skipped;
  }
  line.meters.to_hub.Add(Now() - header.receive_time);
  if (const auto* frame = std::get_if<BlobFrame>(&sample)) {
    line.meters.missed +=
        std::max<int64_t>(0, frame->exposure - line.exposure.value_or(frame->exposure) - 1);
    line.exposure = frame->exposure;
  }
  if (picture == nullptr) line.latest.swap(letter);  // The old one is freed after the lock.
  line.now = {header.receive_time, line.now.samples + 1};
  if (line.now.samples == 1) line.older = line.recent = line.now;
  if (line.now.time - line.recent.time >= kRateWindow) {
    line.older = std::exchange(line.recent, line.now);
  }
}

Hub::Subscription Hub::Subscribe(const std::vector<size_t>& topics, bool latest_only,
                                 std::function<void()> wake) {
  const auto leave = [this, topics](Mailbox* mailbox) {
    const std::unique_ptr<Mailbox> owned(mailbox);
    for (const size_t topic : topics) {
      const std::scoped_lock lock(lines_[topic].mutex);
      std::erase(lines_[topic].mailboxes, mailbox);
      lines_[topic].wanted = !lines_[topic].mailboxes.empty();
    }
  };
  Subscription subscription(new Mailbox(topics_.size(), latest_only, std::move(wake)), leave);
  for (const size_t topic : topics) {
    const std::scoped_lock lock(lines_.at(topic).mutex);
    lines_[topic].mailboxes.push_back(subscription.get());
    lines_[topic].wanted = true;
  }
  return subscription;
}

LetterPtr Hub::Latest(size_t topic) const {
  const std::scoped_lock lock(lines_.at(topic).mutex);
  return lines_[topic].latest;
}

Hub::Activity Hub::ActivityOf(size_t topic, Time now) const {
  const Line& line = lines_.at(topic);
  const std::scoped_lock lock(line.mutex);
  const double seconds = ToSeconds(line.now.time - line.older.time);
  const auto counted = static_cast<double>(line.now.samples - line.older.samples);
  // A source that is overdue by a window and two of its own intervals has stopped.
  const bool flowing =
      seconds > 0 && ToSeconds(now - line.now.time - kRateWindow) < 2 * seconds / counted;
  return {.samples = line.now.samples,
          .rate_hz = flowing ? counted / seconds : 0,
          .subscribers = line.mailboxes.size()};
}

}  // namespace blinktrack
