#include "device-backends/drivers/cmucam2/driver.h"

#include "device-backends/drivers/cmucam2/actions.h"
#include "device-backends/drivers/cmucam2/commands.h"

namespace blinktrack::cmucam2 {
namespace {

Values WithRoundedFrameRate(const Values& settings) {
  return Overlaid(settings,
                  {{"frame_rate", RoundedFrameRate(settings.at("frame_rate").integer())}});
}

class BoardDriver : public Driver {
 public:
  BoardDriver(SerialOpener open, WireListener& wire, std::stop_token stop)
      : open_(std::move(open)), wire_(wire), stop_(std::move(stop)) {}

  absl::StatusOr<Values> Start(const Values& settings) override {
    ASSIGN_OR_RETURN(std::unique_ptr<SerialConnection> port, open_());
    board_ = std::make_unique<Board>(SerialLine(std::move(port), wire_, stop_));
    settings_ = WithRoundedFrameRate(settings);
    RETURN_IF_ERROR(board_->link().SetBaud(settings.at("baud").integer()));
    RETURN_IF_ERROR(board_->Reset());
    RETURN_IF_ERROR(board_->Resume(settings_));
    return settings_;
  }

  absl::Status Poll(Time deadline) override { return board_->Tick(deadline); }

  absl::StatusOr<Values> Apply(const Values& settings) override {
    if (settings.at("baud") != settings_.at("baud")) {
      return absl::FailedPreconditionError(
          fmt::format("the camera answers at {} baud, and only its jumpers can change that. Set "
                      "baud after moving them.",
                      settings_.at("baud").integer()));
    }
    const Values wanted = WithRoundedFrameRate(settings);
    const absl::Status applied = board_->Resume(wanted);
    if (applied.ok()) return settings_ = wanted;
    return ResumeAfter(applied);
  }

  absl::Status Act(const std::string& action, const Values& arguments,
                   ActionReporter& reporter) override {
    RETURN_IF_ERROR(board_->Configure(settings_));
    const absl::StatusOr<Values> results =
        RunAction(action, {*board_, settings_, arguments, reporter, changes_});
    settings_ = Overlaid(settings_, changes_);
    if (results.ok() && !results->empty()) reporter.Result(*results);
    return ResumeAfter(results.status());
  }

  Values TakeChanges() override { return std::exchange(changes_, {}); }

  void Stop() override {
    if (board_) board_->link().StopWithoutWaiting();
    board_.reset();
  }

  Condition condition() const override { return board_->condition(); }

  Details details() const override { return {{"firmware", board_->link().banner()}}; }

 private:
  // Resumes the previous settings, unless `outcome` is a failure of the camera itself.
  absl::Status ResumeAfter(const absl::Status& outcome) {
    if (!outcome.ok() && !IsRefusal(outcome)) return outcome;
    const absl::Status resumed = board_->Resume(settings_);
    return resumed.ok() ? outcome : absl::UnavailableError(resumed.message());
  }

  const SerialOpener open_;
  WireListener& wire_;
  const std::stop_token stop_;
  std::unique_ptr<Board> board_;
  Values settings_;
  Values changes_;
};

}  // namespace

std::unique_ptr<Driver> MakeDriver(SerialOpener open, WireListener& wire, std::stop_token stop) {
  return std::make_unique<BoardDriver>(std::move(open), wire, std::move(stop));
}

}  // namespace blinktrack::cmucam2
