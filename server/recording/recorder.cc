#include "server/recording/recorder.h"

#include <utility>

#include "server/hub/setting_messages.h"
#include "server/io/pgm.h"
#include "server/io/y4m.h"
#include "server/recording/log_line.h"

namespace blinktrack {
namespace {

constexpr size_t kEntryOverhead = 128;
constexpr std::array kExtensions = {"pgm", "jpg", "y4m"};  // By FrameFormat.

void NoteLoss(uint64_t lost, Recorder::Batch& batch) {
  if (lost == 0) return;
  batch.lost += lost;
  batch.lines +=
      fmt::format("{}{} records here: the recording could not keep up\n", kLossComment, lost);
}

}  // namespace

void Recorder::OnRecord(const std::string& source, const WireRecord& record) {
  const Image& image = record.image;
  const bool is_frame = record.channel == Channel::kFrame;
  if (is_frame ? !options_.frames || image.pixels == nullptr : record.bytes.empty()) return;
  // Frames may fill only half of the queue, so that they are dropped before the small records.
  if (!HasRoomFor(is_frame ? kMaxWaitingBytes / 2 : record.bytes.size())) return;
  Entry entry = {source, record.time, record.channel, {}, record.stamp};
  if (!is_frame) {
    entry.payload = TextOf(record.bytes);
  } else if (options_.colour && !record.bytes.empty()) {
    entry.format = FrameFormat::kJpeg;
    entry.payload = TextOf(record.bytes);
  } else if (options_.colour && image.has_colour()) {
    entry.format = FrameFormat::kY4m;
    entry.payload = Y4mOf(image);
  } else {
    entry.payload = PgmOf(image);
  }
  Enqueue(std::move(entry));
}

void Recorder::OnValues(const std::string& source, Channel channel, const Values& values) {
  if (HasRoomFor(0)) Enqueue({source, Now(), channel, JsonOf(values)});
}

bool Recorder::HasRoomFor(size_t bytes) {
  const std::scoped_lock lock(mutex_);
  if (waiting_bytes_ + bytes <= kMaxWaitingBytes) return true;
  ++lost_;
  return false;
}

void Recorder::Enqueue(Entry entry) {
  std::unique_lock lock(mutex_);
  entry.lost_before = std::exchange(lost_, 0);
  waiting_bytes_ += entry.payload.size() + kEntryOverhead;
  waiting_.push_back(std::move(entry));
  if (waiting_.size() > 1) return;
  lock.unlock();
  wake_();
}

Recorder::Batch Recorder::Take(size_t max_bytes) {
  Batch batch;
  if (!std::exchange(begun_, true)) batch.lines = LogHeader(options_.colour);
  for (size_t taken = 0; taken < max_bytes;) {
    std::unique_lock lock(mutex_);
    if (waiting_.empty()) {
      NoteLoss(std::exchange(lost_, 0), batch);
      break;
    }
    Entry entry = std::move(waiting_.front());
    waiting_.pop_front();
    waiting_bytes_ -= entry.payload.size() + kEntryOverhead;
    lock.unlock();
    taken += entry.payload.size() + kEntryOverhead;
    Write(std::move(entry), batch);
  }
  return batch;
}

void Recorder::Write(Entry entry, Batch& batch) {
  NoteLoss(entry.lost_before, batch);
  LogLine line = {
      .time = entry.time + correction_, .device = entry.source, .channel = entry.channel};
  if (entry.stamp) line.stamp = *entry.stamp + correction_;
  if (entry.channel == Channel::kFrame) {
    line.text = fmt::format("{}/{:06}.{}", options_.frame_folder, ++frames_,
                            kExtensions.at(static_cast<size_t>(entry.format)));
    batch.frames.push_back({frames_, entry.format, std::move(entry.payload)});
  } else if (HoldsJson(entry.channel)) {
    line.text = std::move(entry.payload);
  } else {
    line.bytes.assign(entry.payload.begin(), entry.payload.end());
  }
  AppendLogLine(line, batch.lines);
}

}  // namespace blinktrack
