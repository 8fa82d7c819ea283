#include "device-backends/drivers/video/driver.h"

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

namespace blinktrack::video {
namespace {

using namespace std::chrono_literals;

constexpr Duration kSilenceTimeout = 4s;
// When a frame is later or earlier than this, playback is resynchronised to the current time.
constexpr Duration kMaxLag = 500ms;
constexpr Duration kMaxLead = 10s;
// The pause before a film repeats. It also keeps a film of one frame from becoming a busy loop.
constexpr Duration kLoopPause = 33ms;

class VideoDriver : public Driver {
 public:
  VideoDriver(Input input, const DriverContext& context)
      : input_(std::move(input)), wire_(*context.wire), server_stop_(context.stop) {}

  ~VideoDriver() override { VideoDriver::Stop(); }

  absl::StatusOr<Values> Start(const Values& settings) override {
    stopping_ = false;
    ASSIGN_OR_RETURN(std::unique_ptr<MediaReader> reader, Open());
    codec_ = reader->codec();
    progress_ = {.last_frame = Now()};
    thread_ = std::thread(&VideoDriver::Run, this, std::move(reader));
    return settings;
  }

  absl::Status Poll(Time deadline) override {
    std::unique_lock lock(mutex_);
    changed_.wait_until(lock, ToSteady(deadline), [this] { return !progress_.failure.ok(); });
    return progress_.failure;
  }

  absl::StatusOr<Values> Apply(const Values& settings) override { return settings; }

  void Stop() override {
    {
      const std::scoped_lock lock(mutex_);
      stopping_ = true;
    }
    changed_.notify_all();
    if (thread_.joinable()) thread_.join();
  }

  Condition condition() const override {
    const std::scoped_lock lock(mutex_);
    if (progress_.ended) {
      return {.silent = true,
              .reason = progress_.damage.empty()
                            ? "the film has ended. With loop = true it starts again."
                            : progress_.damage};
    }
    if (Now() - progress_.last_frame < kSilenceTimeout) return {.reason = progress_.damage};
    return {.silent = true, .reason = fmt::format("no frames come from {}.", input_.name)};
  }

  Details details() const override { return {{"source", input_.name}, {"codec", codec_}}; }

 private:
  // Written by the reading thread, and read by the device's thread.
  struct Progress {
    Time last_frame;
    bool ended = false;
    std::string damage;  // Why a film ended early.
    absl::Status failure;
  };

  absl::StatusOr<std::unique_ptr<MediaReader>> Open() const {
    return input_.open([this] { return stopping_ || server_stop_.stop_requested(); });
  }

  void Run(std::unique_ptr<MediaReader> reader) {
    const absl::Status failure = PlayUntilEnd(std::move(reader));
    const std::scoped_lock lock(mutex_);
    progress_.failure = failure;
    progress_.ended = failure.ok();
    changed_.notify_all();
  }

  absl::Status PlayUntilEnd(std::unique_ptr<MediaReader> reader) {
    while (true) {
      uint64_t frames = 0;
      absl::Status end = Play(*reader, frames);
      if (stopping_ || server_stop_.stop_requested())
        return absl::CancelledError("it is stopping.");
      if (frames == 0 && end.ok()) return Invalid("{} holds no whole frame.", input_.name);
      if (frames == 0 || !input_.is_film) return end;
      {
        const std::scoped_lock lock(mutex_);
        progress_.damage = MessageOf(end);
      }
      if (!input_.loop || !WaitUntil(Now() + kLoopPause)) return absl::OkStatus();
      ASSIGN_OR_RETURN(reader, Open());
    }
  }

  absl::Status Play(MediaReader& reader, uint64_t& frames) {
    Time start = Now();
    Duration position{};
    for (uint64_t damaged = 0, skipped = 0; !stopping_; ++frames) {
      ASSIGN_OR_RETURN(const std::optional<MediaFrame> frame, reader.Next(position));
      WireRecord record = {Now(), Channel::kFrame};
      // The decoder counts a record without a picture as a damaged frame.
      for (; damaged < reader.damaged_frames(); ++damaged) wire_.OnRecord(record);
      if (!frame) break;
      if (input_.is_film) {
        const Duration lead = start + frame->time - Now();
        if (frames == 0 || lead < -kMaxLag || lead > kMaxLead) start -= lead;
        if (!WaitUntil(start + frame->time)) break;
        record = {.time = Now(),
                  .channel = Channel::kFrame,
                  .stamp = start + frame->time,
                  .decompressed_ahead = frame->decompression};
      } else {
        record.time -= frame->decompression;
        record.stamp = std::chrono::floor<std::chrono::microseconds>(record.time - frame->waited);
      }
      record.bytes = frame->jpeg;
      record.image = frame->image;
      record.skipped = reader.skipped_frames() - skipped;
      skipped += record.skipped;
      wire_.OnRecord(record);
      // The first frame is slow, since it allocates the detector's memory, so it causes no skip.
      if (input_.is_film && frames > 0) position = std::min(Now() - start, frame->time + kMaxLag);
      const std::scoped_lock lock(mutex_);
      progress_.last_frame = Now();
    }
    return absl::OkStatus();
  }

  // Returns false if the driver is stopped first.
  bool WaitUntil(Time time) {
    std::unique_lock lock(mutex_);
    return !changed_.wait_until(lock, ToSteady(time), [this] { return stopping_.load(); });
  }

  const Input input_;
  WireListener& wire_;
  const std::stop_token server_stop_;
  std::string codec_;

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> stopping_ = false;
  Progress progress_;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(Input input, const DriverContext& context) {
  return std::make_unique<VideoDriver>(std::move(input), context);
}

}  // namespace blinktrack::video
