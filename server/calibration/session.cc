#include "server/calibration/session.h"

#include <spdlog/spdlog.h>

#include "device-backends/base/text.h"
#include "server/hub/sample_messages.h"
#include "server/pipelines/compass/heading.h"

namespace blinktrack {
namespace {

constexpr std::chrono::seconds kSampleTimeout{2};

v1::Procedure FirstMissingProcedure(const Calibration& calibration, const std::string& part) {
  if (!TiltOf(0, 0, part, calibration, {})) return v1::PROCEDURE_TILT;
  if (part.empty() && !calibration.compass) return v1::PROCEDURE_TURN;
  return part.empty() && !calibration.dip_degrees ? v1::PROCEDURE_DIP : v1::PROCEDURE_UNSPECIFIED;
}

v1::Procedure ChooseProcedure(const v1::CalibrateRequest& request, const TiltSubject& subject) {
  if (request.procedure() != v1::PROCEDURE_UNSPECIFIED) return request.procedure();
  if (request.has_dip_degrees()) return v1::PROCEDURE_DIP;
  const v1::Procedure missing = FirstMissingProcedure(subject.calibration, subject.part);
  if (missing != v1::PROCEDURE_UNSPECIFIED) return missing;
  return subject.part.empty() && request.tilt_degrees().empty() ? v1::PROCEDURE_TURN
                                                                : v1::PROCEDURE_TILT;
}

absl::StatusOr<std::unique_ptr<CalibrationProcedure>> MakeProcedure(
    v1::Procedure kind, const v1::CalibrateRequest& request, TiltSubject subject) {
  if (kind == v1::PROCEDURE_TILT)
    return MakeTiltProcedure(std::move(subject),
                             {request.tilt_degrees().begin(), request.tilt_degrees().end()});
  if (!subject.part.empty())
    return Invalid("it has no compass, so only its tilt can be calibrated.");
  if (kind == v1::PROCEDURE_TURN) return MakeTurnProcedure(std::move(subject));
  if (kind != v1::PROCEDURE_DIP) return Invalid("it has no such procedure. Use tilt, turn or dip.");
  return MakeDipProcedure(std::move(subject), request.has_dip_degrees()
                                                  ? std::optional(request.dip_degrees())
                                                  : std::nullopt);
}

// Null unless the device, or the wall's first camera, is emulated.
std::shared_ptr<SceneControl> SceneControlOf(const Config& config,
                                             const CalibrationTarget& target) {
  const std::string& id = target.stage != nullptr ? target.stage->cameras.at(0) : target.id();
  const auto device = std::ranges::find(config.devices, id, &DeviceConfig::id);
  return device != config.devices.end() ? device->scene_control : nullptr;
}

}  // namespace

bool CalibrationSubject::IsIn(const RoomSnapshot& current) const {
  return current.room.Shares(target.id(), snapshot->room) &&
         current.FindDevice(target.id()) == snapshot->FindDevice(target.id());
}

absl::StatusOr<CalibrationSubject> FindSubject(const LiveRoom& live, const std::string& source) {
  const std::shared_ptr<RoomSnapshot> snapshot = live.snapshot();
  std::vector<CalibrationSubject> subjects;
  for (const CalibrationTarget& target : CalibrationTargetsOf(snapshot->config)) {
    subjects.push_back({target.id(), target, "", snapshot});
    if (source.empty() || target.device == nullptr) continue;
    for (const std::string& part : target.device->type.parts)
      subjects.push_back({target.id() + "/" + part, target, part, snapshot});
  }
  std::vector<std::string> known;
  for (const CalibrationSubject& subject : subjects) {
    if (subject.source == source || (source.empty() && subjects.size() == 1)) return subject;
    known.push_back(subject.source);
  }
  if (known.empty()) return absl::NotFoundError("the server has nothing that can be calibrated.");
  if (source.empty()) return Invalid("name what to calibrate: {}.", Listed(known, "or"));
  return absl::NotFoundError(fmt::format("there is nothing to calibrate called {}. {}",
                                         Quoted(source), Suggestion(source, known)));
}

absl::StatusOr<std::unique_ptr<CalibrationSession>> CalibrationSession::Start(
    LiveRoom& live, const CalibrationSubject& subject, const v1::CalibrateRequest& request) {
  const CalibrationTarget& target = subject.target;
  const Config& config = subject.snapshot->config;
  if (target.stage != nullptr && request.procedure() == v1::PROCEDURE_DISTANCE) {
    ASSIGN_OR_RETURN(
        std::unique_ptr<CalibrationProcedure> procedure,
        MakeDistanceProcedure({request.distances().begin(), request.distances().end()}));
    return std::make_unique<CalibrationSession>(live, subject, request.procedure(),
                                                request.review(), std::move(procedure));
  }
  if (target.stage != nullptr) {
    if ((request.procedure() != v1::PROCEDURE_UNSPECIFIED &&
         request.procedure() != v1::PROCEDURE_WALL) ||
        request.has_dip_degrees())
      return Invalid("a wall has no compass or tilt sensor. Name no procedure, or distance.");
    const auto scene_control = SceneControlOf(config, target);
    const std::set<std::string> remote = RemoteCamerasOf(config);
    for (const std::string& camera : target.stage->cameras) {
      if (scene_control && remote.contains(camera))
        return Invalid(
            "the emulated pen follows the targets only on this server, and camera {} is on "
            "another. Real cameras can be calibrated across servers.",
            camera);
    }
    ASSIGN_OR_RETURN(std::unique_ptr<CalibrationProcedure> procedure,
                     MakeWallProcedure(target.stage->cameras, request.targets(), scene_control));
    return std::make_unique<CalibrationSession>(live, subject, v1::PROCEDURE_WALL, request.review(),
                                                std::move(procedure));
  }
  const DeviceRunner& device = *subject.snapshot->FindDevice(target.id());
  TiltSubject tilted = {subject.part, live.calibrations().Of(target.id())->calibration,
                        TiltConventionsIn(device.settings()), SceneControlOf(config, target)};
  const v1::Procedure kind = ChooseProcedure(request, tilted);
  ASSIGN_OR_RETURN(std::unique_ptr<CalibrationProcedure> procedure,
                   MakeProcedure(kind, request, std::move(tilted)));
  return std::make_unique<CalibrationSession>(live, subject, kind, request.review(),
                                              std::move(procedure));
}

CalibrationSession::CalibrationSession(LiveRoom& live, CalibrationSubject subject,
                                       v1::Procedure kind, bool review,
                                       std::unique_ptr<CalibrationProcedure> procedure)
    : live_(live),
      subject_(std::move(subject)),
      kind_(kind),
      review_(review),
      procedure_(std::move(procedure)) {
  // One queue for each camera, since many cameras could overflow a shared one.
  const StageConfig* wall = subject_.target.stage;
  const SampleKind sample_kind = kind == v1::PROCEDURE_WALL ? SampleKind::kBlobs
                                 : wall != nullptr          ? SampleKind::kPointers
                                                            : SampleKind::kReadings;
  for (const std::string& source :
       kind == v1::PROCEDURE_WALL ? wall->cameras : std::vector{subject_.source}) {
    queues_.push_back(
        live.hub().Subscribe({{sample_kind}, {source}}, /*latest_only=*/false, [] {}));
  }
}

CalibrationSession::~CalibrationSession() {
  if (const auto scene_control = SceneControlOf(subject_.snapshot->config, subject_.target))
    scene_control->Clear();
}

v1::CalibrateResponse CalibrationSession::Advance() {
  std::vector<SharedSamplePtr> samples;
  for (const Hub::Subscription& queue : queues_)
    std::ranges::move(queue->Take(SIZE_MAX).samples, std::back_inserter(samples));
  std::ranges::stable_sort(samples, {}, [](const SharedSamplePtr& shared) {
    return TimeOf(shared->sample.blobs().header().capture_time());
  });
  for (const SharedSamplePtr& shared : samples) {
    if (!saved_ && procedure_->OnSample(shared->sample)) last_sample_at_ = Now();
  }
  v1::CalibrateResponse state = Describe();
  if (state.phase() != v1::CALIBRATION_PHASE_REVIEW || review_ || !save_error_.empty())
    return state;
  save_error_ = MessageOf(Save());
  return Describe();
}

absl::Status CalibrationSession::Steer(v1::SteerCalibrationRequest request) {
  if (!v1::Steer_IsValid(request.steer()))
    return Invalid("there is no decision {}.", static_cast<int>(request.steer()));
  if (Advance().phase() == v1::CALIBRATION_PHASE_SAVED) return absl::OkStatus();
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
    state.set_file(live_.calibrations().folder().PathOf(id, NameOf(procedure_->file())).string());
    if (subject_.target.stage == nullptr)
      state.set_next(
          FirstMissingProcedure(live_.calibrations().Of(id)->calibration, subject_.part));
  } else if (state.phase() == v1::CALIBRATION_PHASE_REVIEW) {
    state.set_instruction("Save it, or redo.");
    state.set_problem(save_error_.empty() ? MessageOf(procedure_->Content().status())
                                          : save_error_);
  } else if (Now() - last_sample_at_ > kSampleTimeout) {
    state.set_problem(subject_.target.stage != nullptr
                          ? "no frames come. `blinktrack devices` says why."
                          : "no raw readings come. Check that the device is running, with its "
                            "reports on and in the "
                            "raw format.");
  }
  return state;
}

absl::Status CalibrationSession::Save() {
  const absl::StatusOr<std::string> content = procedure_->Content();
  if (!content.ok()) return absl::FailedPreconditionError(content.status().message());
  if (absl::Status saved = live_.calibrations().Save(subject_.target, procedure_->file(), *content);
      !saved.ok()) {
    spdlog::error("{}: its calibration could not be saved: {}", subject_.source, MessageOf(saved));
    return saved;
  }
  live_.ApplyCalibration(subject_.target.id());
  spdlog::info("{}: calibrated, as {}", subject_.source, NameOf(procedure_->file()));
  saved_ = true;
  return absl::OkStatus();
}

}  // namespace blinktrack
