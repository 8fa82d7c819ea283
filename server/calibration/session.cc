#include "server/calibration/session.h"

#include <spdlog/spdlog.h>

#include "server/hub/sample_messages.h"

namespace blinktrack {
namespace {

constexpr std::chrono::seconds kSampleTimeout{2};

}  // namespace

absl::StatusOr<std::unique_ptr<CalibrationSession>> CalibrationSession::Start(
    LiveRoom& live, const CalibrationSubject& subject, const v1::CalibrateRequest& request) {
  ASSIGN_OR_RETURN(CalibrationPlan plan, PlanCalibration(live, subject, request));
  return std::make_unique<CalibrationSession>(live, subject, std::move(plan), request.review());
}

CalibrationSession::CalibrationSession(LiveRoom& live, CalibrationSubject subject,
                                       CalibrationPlan plan, bool review)
    : live_(live),
      subject_(std::move(subject)),
      kind_(plan.kind),
      input_(plan.input),
      review_(review),
      procedure_(std::move(plan.procedure)) {
  // One queue for each source, since many cameras could overflow a shared one.
  for (const std::string& source : plan.sources) {
    queues_.push_back(live.hub().Subscribe({{input_}, {source}},
                                           /*latest_only=*/input_ == SampleKind::kImages, [] {}));
  }
}

CalibrationSession::~CalibrationSession() {
  if (const auto scene_control = subject_.scene_control()) scene_control->Clear();
}

bool CalibrationSession::Feed(const SharedSample& shared) {
  if (input_ != SampleKind::kImages) return procedure_->OnSample(shared.sample);
  v1::Image image;
  if (!image.ParseFromString(shared.content) || image.format() != v1::PIXEL_FORMAT_GREY8)
    return false;
  const auto width = static_cast<int>(image.width());
  procedure_->OnPicture(image.header().source(),
                        {reinterpret_cast<const uint8_t*>(image.pixels().data()), width,
                         static_cast<int>(image.height()), width},
                        TimeOf(image.header().capture_time()) - ClockCorrection());
  return true;
}

v1::CalibrateResponse CalibrationSession::Advance() {
  std::vector<SharedSamplePtr> samples;
  for (const Hub::Subscription& queue : queues_)
    std::ranges::move(queue->Take(SIZE_MAX).samples, std::back_inserter(samples));
  std::ranges::stable_sort(samples, {}, [](const SharedSamplePtr& shared) {
    return TimeOf(shared->sample.blobs().header().capture_time());
  });
  for (const SharedSamplePtr& shared : samples) {
    if (!saved_ && Feed(*shared)) last_sample_at_ = Now();
  }
  procedure_->OnTick(Now());
  v1::CalibrateResponse state = Describe();
  if (state.phase() != v1::CALIBRATION_PHASE_REVIEW || review_ || !save_error_.empty())
    return state;
  save_error_ = MessageOf(Save());
  return Describe();
}

std::optional<absl::Status> OutcomeOf(const v1::CalibrateResponse& state) {
  if (IsLastResponse(state)) return absl::OkStatus();
  if (!state.failed()) return std::nullopt;
  return absl::FailedPreconditionError(state.problem() + " Nothing was saved.");
}

absl::Status CalibrationSession::Steer(v1::SteerCalibrationRequest request) {
  if (!v1::Steer_IsValid(request.steer()))
    return Invalid("there is no decision {}.", static_cast<int>(request.steer()));
  if (IsLastResponse(Advance())) return absl::OkStatus();
  if (request.steer() == v1::STEER_UNSPECIFIED) {
    request.set_steer(Describe().phase() == v1::CALIBRATION_PHASE_REVIEW ? v1::STEER_SAVE
                                                                         : v1::STEER_CAPTURE);
  }
  if (request.steer() == v1::STEER_SAVE) return Save();
  save_error_.clear();
  return procedure_->Steer(request);
}

v1::CalibrateResponse CalibrationSession::Describe() {
  v1::CalibrateResponse state;
  state.set_source(subject_.source);
  state.set_procedure(kind_);
  state.set_error_unit("degrees");
  procedure_->Describe(state);
  const std::string& id = subject_.target.id();
  if (saved_) {
    state.set_phase(v1::CALIBRATION_PHASE_SAVED);
    state.set_instruction("Done.");
    state.clear_problem();
    state.set_file(
        live_.calibrations().folder().PathOf(saved_for_, NameOf(procedure_->file())).string());
    if (subject_.target.Has(CalibrationFile::kTilt))
      state.set_next(
          FirstMissingProcedure(live_.calibrations().Of(id)->calibration, subject_.part));
  } else if (state.phase() == v1::CALIBRATION_PHASE_REVIEW) {
    state.set_instruction("Save it, or redo.");
    state.set_failed(!procedure_->interactive() && !review_ && !save_error_.empty());
    state.set_problem(save_error_.empty() ? MessageOf(procedure_->Content().status())
                                          : save_error_);
  } else if (!IsLastResponse(state) && Now() - last_sample_at_ > kSampleTimeout) {
    state.set_problem(
        input_ == SampleKind::kReadings ? "no raw readings come. Check that the device is running, "
                                          "with its reports on and in the raw format."
        : input_ == SampleKind::kPose
            ? "no orientation comes. Check that the device is running, and calibrate it first."
            : "no frames come. `blinktrack devices` says why.");
  }
  return state;
}

absl::Status CalibrationSession::Save() {
  const absl::StatusOr<std::string> content = procedure_->Content();
  if (!content.ok()) return absl::FailedPreconditionError(content.status().message());
  std::map<std::string, std::string> contents = procedure_->CameraContents();
  if (contents.empty()) contents[subject_.target.id()] = *content;
  for (const CalibrationTarget& target : CalibrationTargetsOf(subject_.snapshot->config)) {
    if (!contents.contains(target.id())) continue;
    if (absl::Status saved =
            live_.calibrations().Save(target, procedure_->file(), contents.at(target.id()));
        !saved.ok()) {
      spdlog::error("{}: its calibration could not be saved: {}", target.id(), MessageOf(saved));
      return saved;
    }
    live_.ApplyCalibration(target.id());
    if (saved_for_.empty()) saved_for_ = target.id();
  }
  spdlog::info("{}: calibrated, as {}", subject_.source, NameOf(procedure_->file()));
  saved_ = true;
  return absl::OkStatus();
}

}  // namespace blinktrack
