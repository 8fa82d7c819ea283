// `blinktrackd decode`: prints the samples of a wire log or a film.
#include <google/protobuf/util/json_util.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cstdio>

#include "server/app/commands.h"
#include "server/app/film_player.h"
#include "server/config/state/calibration_store.h"
#include "server/hub/sample_messages.h"
#include "server/recording/log_player.h"

namespace blinktrack {
namespace {

class JsonPrinter : public Room::Listener {
 public:
  void Publish(const Sample& sample) override {
    if (KindOf(sample) == SampleKind::kImages) return;
    message_.Clear();
    ToMessage(sample, message_);
    line_.clear();
    std::ignore = google::protobuf::util::MessageToJsonString(message_, &line_);
    line_ += '\n';
    std::ignore = std::fwrite(line_.data(), 1, line_.size(), stdout);
    ++printed_;
  }

  void OnWarning(const std::string& source, const std::string& warning) override {
    if (!warning.empty()) spdlog::warn("{}: {}", source, warning);
  }

  uint64_t printed() const { return printed_; }

 private:
  v1::Sample message_;
  std::string line_;
  uint64_t printed_ = 0;
};

// A progress line on the terminal, unless the samples are going there too.
class Progress {
 public:
  ~Progress() { Clear(); }

  void Show(const auto& player, uint64_t samples) {
    if (!wanted_ || Now() < next_) return;
    next_ = Now() + std::chrono::milliseconds(200);
    const std::optional<double> done = player.progress();
    // The cursor goes back, so that a warning writes over it.
    fmt::print(stderr, "\x1b[K{}{} samples\r", done ? fmt::format("{:.0f} %, ", 100 * *done) : "",
               samples);
    shown_ = true;
  }

  void Clear() {
    if (std::exchange(shown_, false)) std::ignore = std::fputs("\x1b[K", stderr);
  }

 private:
  const bool wanted_ = isatty(STDERR_FILENO) != 0 && isatty(STDOUT_FILENO) == 0;
  Time next_ = Now() + std::chrono::milliseconds(500);
  bool shown_ = false;
};

void LogErrors(const Config& config, Room& room) {
  for (size_t i = 0; i < config.devices.size(); ++i) {
    const auto [warning, errors] = room.device(i).status();
    if (!warning.empty()) spdlog::warn("{}: {}", config.devices[i].id, warning);
    for (const auto& [name, count] : errors) {
      if (count > 0) spdlog::info("{}: {} = {}", config.devices[i].id, name, count);
    }
  }
}

template <typename Player>
absl::Status PlayToEnd(absl::StatusOr<Player> player, const JsonPrinter& printer) {
  RETURN_IF_ERROR(player.status());
  Progress progress;
  for (bool more = true; more && std::ferror(stdout) == 0;) {
    ASSIGN_OR_RETURN(more, player->PlayNext());
    progress.Show(*player, printer.printed());
  }
  progress.Clear();
  for (const std::string& warning : player->Warnings()) spdlog::warn("{}", warning);
  return absl::OkStatus();
}

}  // namespace

absl::Status Decode(Config config, StateFolder state, const std::filesystem::path& input,
                    bool is_film) {
  if (is_film) RETURN_IF_ERROR(FilmPlayer::TakeOverCamera(config));
  CalibrationStore calibrations(std::move(state));
  for (const std::string& id : calibrations.Load(config)) {
    for (const std::string& warning : calibrations.Of(id)->Warnings())
      spdlog::warn("{}: {}", id, warning);
  }
  JsonPrinter printer;
  Room room(config, printer);
  for (const CalibrationTarget& target : CalibrationTargetsOf(config))
    room.Calibrate(target.id(), calibrations.Of(target.id())->calibration);
  RETURN_IF_ERROR(is_film ? PlayToEnd(FilmPlayer::Open(input, config, room), printer)
                          : PlayToEnd(LogPlayer::Open(input, config, room), printer));
  room.Finish(Time::max());
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    return absl::DataLossError("the samples could not all be written. Is the disk full?");
  }
  LogErrors(config, room);
  if (printer.printed() == 0) spdlog::warn("{} holds no whole frame or report.", input.string());
  return absl::OkStatus();
}

}  // namespace blinktrack
