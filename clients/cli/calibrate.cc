// `blinktrack calibrate`: guides a person through a calibration in the terminal.

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/target_screen.h"

namespace blinktrack::cli {
namespace {

constexpr int kBarWidth = 24;

// A line of standard input, if one is waiting. It is read bytewise, so that none waits in a buffer.
std::optional<std::string> TypedLine(bool& ended) {
  pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  if (ended || poll(&input, 1, 0) <= 0) return std::nullopt;
  std::string line;
  for (char letter = 0; letter != '\n'; line += letter) {
    ended = read(STDIN_FILENO, &letter, 1) != 1;
    if (ended) return std::nullopt;
  }
  return line;
}

std::string FiguresOf(const v1::CalibrateResponse& state) {
  std::string text = fmt::format(
      "{:.0f} % {}", 100 * state.coverage(),
      state.has_wall() || state.has_check() || state.has_placement() ? "done" : "covered");
  if (state.has_error())
    text += fmt::format(", error {:.2f} {}", state.error(), state.error_unit());
  if (state.turn().spikes() > 0) text += fmt::format(", spikes ignored: {}", state.turn().spikes());
  if (state.has_dip()) text += fmt::format(", dip {:.1f} degrees", state.dip().dip_degrees());
  return Printable(text);
}

// The parts of a camera's picture that a lens's views have covered.
void PrintCoverage(const v1::LensProgress& lens) {
  for (int cell = 0; cell < lens.covered_size() && lens.columns() > 0; ++cell)
    fmt::print(stderr, "{}{}", lens.covered(cell) ? " #" : " .",
               (cell + 1) % lens.columns() == 0 ? "\n" : "");
}

void PrintCheck(const v1::CalibrateResponse& state) {
  std::vector<std::vector<std::string>> rows = {{"AXIS", "EXPECTED", "MEASURED", "ERROR"}};
  for (const v1::CheckedAngle& angle : state.check().angles()) {
    rows.push_back(
        {angle.axis(), fmt::format("{}", angle.expected()),
         angle.has_measured() ? fmt::format("{:.1f}", angle.measured()) : "skipped",
         angle.has_measured() ? fmt::format("{:+.1f}", angle.measured() - angle.expected()) : ""});
  }
  PrintTable(rows);
  PrintLine(Printable(state.instruction()));
}

bool IsAtACorner(const v1::CalibrateResponse& state) {
  return state.has_placement() && state.step() > 1;
}

bool NeedsAnswer(const v1::CalibrateResponse& state) {
  return state.phase() == v1::CALIBRATION_PHASE_WAITING ||
         state.phase() == v1::CALIBRATION_PHASE_REVIEW;
}

// Shows one procedure's instructions, and passes on what the person types.
class Prompter {
 public:
  explicit Prompter(const Invocation& call) : call_(call) {}

  grpc::Status Run(v1::CalibrateRequest request, bool on_screen) {
    if (on_screen) {
      screen_ = std::make_unique<TargetScreen>();
      screen_->AskForCells(*request.mutable_targets());
    }
    const grpc::Status status =
        call_.client.Stream(&Client::Calibration::Calibrate, request, [this](const auto& state) {
          state_ = state;
          call_.json ? void(PrintLine(JsonOf(state))) : Show();
          return ReadAnswer();
        });
    screen_.reset();
    ShowStatus("");
    if (state_.check().verdict() == v1::VERDICT_POOR)
      failure_ = {grpc::FAILED_PRECONDITION, "the check has failed."};
    return status.ok() ? failure_ : status;
  }

  v1::Procedure next() const { return state_.next(); }

 private:
  void Show() {
    const bool measuring = state_.phase() < v1::CALIBRATION_PHASE_REVIEW;
    if (screen_ && state_.phase() != v1::CALIBRATION_PHASE_SAVED) {
      const std::string step = fmt::format(
          "{}/{}: hold one pen on the cross. s skips, r goes back.", state_.step(), state_.steps());
      return screen_->Show(
          state_,
          fmt::format(
              "{} {}",
              measuring ? step : FiguresOf(state_) + ". Enter saves, r [STEP] does it again.",
              Printable(state_.problem())));
    }
    screen_.reset();
    ShowStatus("");
    if (state_.phase() == v1::CALIBRATION_PHASE_CHECKED) return PrintCheck(state_);
    if (std::exchange(measuring_, measuring) && !measuring) {
      for (const std::string& note : state_.notes()) PrintLine(Printable(note));
    }
    if (state_.phase() == v1::CALIBRATION_PHASE_SAVED) {
      const std::string kept =
          state_.file().empty()
              ? "In force until the server stops, since it has no --state-dir."
              : fmt::format(
                    "Saved as {}{}.", Printable(state_.file()),
                    state_.placement().cameras_size() > 1 ? ", and likewise for each camera" : "");
      PrintLine(fmt::format("{}: {}. {}", Printable(state_.source()), FiguresOf(state_), kept));
      return;
    }
    if (state_.failed()) return;
    std::string instruction = state_.instruction();
    if (state_.steps() > 0 && state_.phase() != v1::CALIBRATION_PHASE_REVIEW)
      instruction = fmt::format("{}/{}: {}", state_.step(), state_.steps(), instruction);
    if (std::exchange(instruction_, instruction) != instruction) {
      if (state_.lens().views() > 0) PrintCoverage(state_.lens());
      fmt::print(stderr, "{}\n", Printable(instruction));
    }
    if (!on_terminal_ && std::exchange(problem_, state_.problem()) != state_.problem() &&
        !problem_.empty())
      fmt::print(stderr, "  But {}\n", Printable(problem_));

    std::string hint =
        state_.hold() > 0
            ? (state_.has_placement() ? fmt::format("This step: {:.0f} %.", 100 * state_.hold())
                                      : "Hold still...")
        : state_.wall().targets_size() > 0 ? "s skips, r goes back."
                                           : "";
    if (IsAtACorner(state_)) hint += " s and Enter skip the corners.";
    if (state_.phase() == v1::CALIBRATION_PHASE_WAITING)
      hint = fmt::format("Enter measures, s skips, r goes back{}.",
                         state_.has_check() ? "" : ", w saves");
    if (state_.phase() == v1::CALIBRATION_PHASE_REVIEW)
      hint = "Enter saves, r [STEP] does it again.";
    if (!state_.problem().empty())
      hint = fmt::format("But {} {}", Printable(state_.problem()), hint);
    const std::string bar(static_cast<size_t>(std::clamp(state_.coverage(), 0.0, 1.0) * kBarWidth),
                          '#');
    ShowStatus(fmt::format("[{:{}}] {}. {} ", bar, kBarWidth, FiguresOf(state_), hint));
  }

  // Returns false if the person must answer, and standard input has ended.
  bool ReadAnswer() {
    // A script's lines are answers, one for each question.
    const std::pair question(state_.phase(), state_.step());
    if (question != answered_) answered_ = {};
    if (state_.failed()) return true;
    if (!typing_ && question == answered_) return true;
    if (!typing_ && !NeedsAnswer(state_) && !IsAtACorner(state_)) return true;
    if (!unused_line_) unused_line_ = TypedLine(input_ended_);
    // At a corner, any line of a script's but a skip is meant for a later question.
    if (!typing_ && !NeedsAnswer(state_) && unused_line_ != "s\n") return true;
    const std::optional<std::string> line = std::exchange(unused_line_, std::nullopt);
    if (!line && input_ended_ && NeedsAnswer(state_)) {
      failure_ = {grpc::FAILED_PRECONDITION,
                  state_.problem().empty()
                      ? "this step waits for Enter, and the input has ended. Nothing was saved."
                      : state_.problem()};
      return false;
    }
    if (!line) return true;

    static const std::map<char, v1::Steer> kKeys = {{'\n', v1::STEER_UNSPECIFIED},
                                                    {'s', v1::STEER_SKIP},
                                                    {'r', v1::STEER_REDO},
                                                    {'w', v1::STEER_SAVE}};
    if (!kKeys.contains(line->front())) return true;
    v1::SteerCalibrationRequest request;
    request.set_source(state_.source());
    request.set_steer(kKeys.at(line->front()));
    request.set_step(std::strtoul(line->c_str() + 1, nullptr, 10));
    v1::SteerCalibrationResponse response;
    const grpc::Status status =
        call_.client.Call(&Client::Calibration::SteerCalibration, request, response);
    if (status.ok() && request.steer() != v1::STEER_REDO) answered_ = question;
    if (!status.ok()) fmt::print(stderr, "{}\n", Printable(status.error_message()));
    return true;
  }

  const Invocation& call_;
  const bool typing_ = isatty(STDIN_FILENO) != 0;
  const bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  v1::CalibrateResponse state_;
  std::unique_ptr<TargetScreen> screen_;
  bool measuring_ = true;

  std::string instruction_;
  std::string problem_;
  std::pair<v1::CalibrationPhase, uint32_t> answered_{};
  std::optional<std::string> unused_line_;
  bool input_ended_ = false;
  grpc::Status failure_;
};

grpc::Status ResetCalibration(const Invocation& call) {
  v1::ResetCalibrationRequest request;
  request.set_source(call.device);
  v1::ResetCalibrationResponse response;
  grpc::Status status = call.client.Call(&Client::Calibration::ResetCalibration, request, response);
  if (status.ok())
    PrintLine(call.json
                  ? JsonOf(response)
                  : Printable(response.source() + ": back to the configuration's calibration."));
  return status;
}

}  // namespace

grpc::Status Calibrate(const Invocation& call, const CalibrateOptions& options) {
  if (options.reset) return ResetCalibration(call);
  v1::CalibrateRequest request;
  request.set_source(call.device);
  request.set_review(options.review);
  *request.mutable_targets() = options.targets;
  request.mutable_tilt_degrees()->Add(options.angles.begin(), options.angles.end());
  request.mutable_distances()->Add(options.distances.begin(), options.distances.end());
  if (options.dip_degrees) request.set_dip_degrees(*options.dip_degrees);
  std::string name = "PROCEDURE_" + call.name;
  std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::toupper(c); });
  if (v1::Procedure procedure{}; v1::Procedure_Parse(name, &procedure))
    request.set_procedure(procedure);

  *request.mutable_display() = options.display;
  if (options.pattern) request.set_procedure(v1::PROCEDURE_PATTERN);
  // With no procedure named, it goes through all that the source lacks.
  while (true) {
    Prompter prompter(call);
    grpc::Status status = prompter.Run(request, options.screen);
    if (!status.ok() || !call.name.empty() || options.dip_degrees ||
        prompter.next() == v1::PROCEDURE_UNSPECIFIED)
      return status;
    request.set_procedure(prompter.next());
  }
}

}  // namespace blinktrack::cli
