#include "server/hub/hub.h"

#include <algorithm>
#include <utility>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

constexpr Duration kRateWindow = std::chrono::milliseconds(500);

LetterPtr LetterOf(size_t topic, const Sample& sample, Time received) {
  auto letter = std::make_shared<Letter>(Letter{topic, received});
  ToMessage(sample, letter->sample);
  letter->content = ContentOf(letter->sample).SerializeAsString();
  return letter;
}

// A picture is too large to convert or copy for nobody, so it has only the forms that are wanted.
LetterPtr LetterOf(size_t topic, const Picture& picture, bool in_grey, bool in_colour) {
  if (!in_grey && !in_colour) return nullptr;
  auto letter = std::make_shared<Letter>(Letter{topic, picture.header.receive_time});
  const bool has_colour = picture.image.has_colour();
  if (in_grey || !has_colour) letter->content = ToMessage(picture).SerializeAsString();
  if (in_colour && has_colour)
    letter->colour_content = ToColourMessage(picture).SerializeAsString();
  return letter;
}

}  // namespace

bool Interest::Covers(const Topic& topic) const {
  return (kinds.empty() || std::ranges::count(kinds, topic.kind) > 0) &&
         (sources.empty() || std::ranges::count(sources, topic.source) > 0);
}

void Hub::Line::Join(Mailbox* mailbox, const Interest& interest) {
  const std::scoped_lock lock(mutex);
  mailboxes.push_back(mailbox);
  ++(interest.colour ? in_colour : in_grey);
}

void Hub::Line::Leave(Mailbox* mailbox, const Interest& interest) {
  const std::scoped_lock lock(mutex);
  std::erase(mailboxes, mailbox);
  --(interest.colour ? in_colour : in_grey);
}

Hub::Hub(const std::vector<Topic>& topics) {
  for (const Topic& topic : topics) Add(topic);
}

size_t Hub::IndexOf(std::string_view source, SampleKind kind) const {
  const std::shared_lock lock(index_mutex_);
  return index_.at({source, kind});
}

std::optional<size_t> Hub::Add(const Topic& topic) {
  const std::scoped_lock members_lock(members_mutex_);
  if (const auto known = index_.find({topic.source, topic.kind}); known != index_.end())
    return known->second;
  if (size_ == kMostTopics) return std::nullopt;
  Line& line = *(lines_[size_] = std::make_unique<Line>());
  line.topic = topic;
  for (const auto& [mailbox, interest] : members_) {
    if (interest.Covers(topic)) line.Join(mailbox, interest);
  }
  const std::scoped_lock lock(index_mutex_);
  return index_[{line.topic.source, topic.kind}] = size_++;
}

void Hub::Publish(const Sample& sample) {
  const Header& header =
      std::visit([](const auto& content) -> const Header& { return content.header; }, sample);
  const size_t topic = IndexOf(header.source, KindOf(sample));
  Line& line = *lines_[topic];
  const auto* picture = std::get_if<Picture>(&sample);
  LetterPtr letter = picture != nullptr
                         ? LetterOf(topic, *picture, line.in_grey > 0, line.in_colour > 0)
                         : LetterOf(topic, sample, header.receive_time);

  const std::scoped_lock lock(line.mutex);
  letter = DeliverLocked(line, std::move(letter), header.receive_time);
  if (const auto* frame = std::get_if<BlobFrame>(&sample)) {
    line.meters.missed +=
        std::max<int64_t>(0, frame->exposure - line.exposure.value_or(frame->exposure) - 1);
    line.exposure = frame->exposure;
  }
}

void Hub::Post(size_t topic, v1::Sample sample, Time received) {
  std::string content = ContentOf(sample).SerializeAsString();
  LetterPtr letter =
      std::make_shared<Letter>(Letter{topic, received, std::move(sample), std::move(content)});
  Line& line = *lines_.at(topic);
  const std::scoped_lock lock(line.mutex);
  letter = DeliverLocked(line, std::move(letter), received);
}

LetterPtr Hub::DeliverLocked(Line& line, LetterPtr letter, Time received) {
  for (Mailbox* mailbox : line.mailboxes) {
    const std::optional<size_t> dropped = letter ? mailbox->Put(letter) : std::nullopt;
    if (dropped) ++lines_[*dropped]->meters.skipped;
  }
  line.meters.to_hub.Add(Now() - received);
  line.now = {received, line.now.samples + 1};
  if (line.now.samples == 1) line.older = line.recent = line.now;
  if (line.now.time - line.recent.time >= kRateWindow)
    line.older = std::exchange(line.recent, line.now);
  if (line.topic.kind != SampleKind::kImages) line.latest.swap(letter);
  return letter;
}

Hub::Subscription Hub::Subscribe(Interest interest, bool latest_only, std::function<void()> wake) {
  const auto leave = [this](Mailbox* mailbox) {
    const std::unique_ptr<Mailbox> owned(mailbox);
    const std::scoped_lock members_lock(members_mutex_);
    const auto member = members_.extract(mailbox);
    for (const auto& line : std::span(lines_).first(size_)) {
      if (member.mapped().Covers(line->topic)) line->Leave(mailbox, member.mapped());
    }
  };
  Subscription subscription(new Mailbox(latest_only, std::move(wake)), leave);
  const std::scoped_lock members_lock(members_mutex_);
  for (const auto& line : std::span(lines_).first(size_)) {
    if (interest.Covers(line->topic)) line->Join(subscription.get(), interest);
  }
  members_[subscription.get()] = std::move(interest);
  return subscription;
}

LetterPtr Hub::Latest(size_t topic) const {
  const std::scoped_lock lock(lines_.at(topic)->mutex);
  return lines_[topic]->latest;
}

Hub::Activity Hub::ActivityOf(size_t topic, Time now) const {
  const Line& line = *lines_.at(topic);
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
