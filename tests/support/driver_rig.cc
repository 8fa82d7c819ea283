#include "tests/support/driver_rig.h"

#include <algorithm>

namespace blinktrack::test {

absl::Status DriverRig::Start(std::unique_ptr<Driver> driver, const Values& changes) {
  driver_ = std::move(driver);
  RETURN_IF_ERROR(Adopt(type_.settings.Changed(settings_, changes)));
  return Adopt(driver_->Start(settings_));
}

absl::Status DriverRig::Set(const Values& changes) {
  const SettingsTable table = driver_->own_settings().value_or(type_.settings);
  ASSIGN_OR_RETURN(const Values wanted, table.Changed(settings_, changes));
  return Adopt(driver_->Apply(wanted));
}

absl::StatusOr<Values> DriverRig::Act(const std::string& action, const Values& arguments) {
  const auto known = std::ranges::find(type_.actions, action, &Action::name);
  if (known == type_.actions.end()) return absl::NotFoundError(action);
  ASSIGN_OR_RETURN(const Values whole,
                   known->arguments.Changed(known->arguments.Defaults(), arguments));
  result_.clear();
  progress_ = 0;
  RETURN_IF_ERROR(driver_->Act(action, whole, *this));
  if (const Values changes = driver_->TakeChanges(); !changes.empty())
    RETURN_IF_ERROR(Adopt(Overlaid(settings_, changes)));
  return result_;
}

bool DriverRig::PollsUntil(const std::function<bool()>& condition) {
  for (const Time limit = Now() + 30s; !condition();) {
    if (Now() > limit || !driver_->Poll(Now() + 10ms).ok()) return false;
  }
  return true;
}

void DriverRig::OnRecord(const WireRecord& record) {
  if (record.channel == Channel::kSent) sent += TextOf(record.bytes);
  decoder_->Decode(record, *this);
}

absl::Status DriverRig::Adopt(const absl::StatusOr<Values>& applied) {
  if (applied.ok()) decoder_->Configure(settings_ = *applied);
  return applied.status();
}

}  // namespace blinktrack::test
