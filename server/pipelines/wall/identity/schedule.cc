#include "server/pipelines/wall/identity/schedule.h"

#include <algorithm>
#include <utility>

#include "device-backends/base/text.h"
#include "device-backends/core/free_running_codes.h"

namespace blinktrack {
namespace {

// A free-running pen's stroke lasts this long beyond its code's longest dark run.
constexpr std::chrono::milliseconds kDarkRunMargin{100};

std::string NameOfCode(const std::vector<std::string>& codes, size_t index) {
  return fmt::format("code {}, {},", index + 1, Quoted(codes[index]));
}

absl::Status CheckCodes(const std::vector<std::string>& codes, size_t max_pens, size_t max_slots) {
  if (codes.empty() || codes.size() > max_pens)
    return Invalid("a wall takes 1 to {} codes, not {}.", max_pens, codes.size());
  for (size_t i = 0; i < codes.size(); ++i) {
    const std::string& code = codes[i];
    const std::string name = NameOfCode(codes, i);
    if (code.find_first_not_of("01") != std::string::npos || code.size() > max_slots)
      return Invalid("{} must be up to {} zeros and ones.", name, max_slots);
    if (code.find('1') == std::string::npos) return Invalid("{} is never lit. Add a 1.", name);
    if (code.find('0') == std::string::npos)
      return Invalid("{} is always lit, so it cannot be told from a reflection. Add a 0.", name);
  }
  return absl::OkStatus();
}

// The shortest string that gives this code when it is repeated.
std::string PeriodOf(const std::string& code) {
  return code.substr(0, (code + code).find(code, 1));
}

bool BlinkAlike(const std::string& first, const std::string& second) {
  const std::string one = PeriodOf(first);
  const std::string other = PeriodOf(second);
  return one.size() == other.size() && (one + one).find(other) != std::string::npos;
}

}  // namespace

Schedule::Schedule(std::vector<std::string> codes, int phase)
    : codes_(std::move(codes)), phase_(phase), lit_(codes_[0].size()) {
  for (int pen = 0; pen < pens(); ++pen) {
    for (size_t slot = 0; slot < lit_.size(); ++slot) {
      if (codes_[pen][slot % codes_[pen].size()] == '1') lit_[slot] |= PenSet{1} << pen;
    }
  }
}

absl::StatusOr<Schedule> Schedule::FromCodes(std::vector<std::string> codes, int phase) {
  RETURN_IF_ERROR(CheckCodes(codes, kMaxPens, kCycle));
  for (size_t i = 0; i < codes.size(); ++i) {
    if (codes[i].size() != codes[0].size())
      return Invalid("{} must have {} slots like the first.", NameOfCode(codes, i),
                     codes[0].size());
    if (const size_t twin = std::ranges::find(codes, codes[i]) - codes.begin(); twin < i)
      return Invalid("{} cannot be told from code {}. Make them differ.", NameOfCode(codes, i),
                     twin + 1);
  }
  return Schedule(std::move(codes), phase);
}

absl::StatusOr<Schedule> Schedule::FreeRunning(std::vector<std::string> codes, Seconds slot) {
  RETURN_IF_ERROR(CheckCodes(codes, kMaxFreeRunningPens, kMaxFreeRunningSlots));
  for (size_t i = 0; i < codes.size(); ++i) {
    for (size_t earlier = 0; earlier < i; ++earlier) {
      if (!BlinkAlike(codes[i], codes[earlier])) continue;
      return Invalid(
          "{} cannot be told from code {}: repeated, they blink alike, and the wall does not know "
          "when a pen was pressed. Change the number of zeros, or the gaps between them.",
          NameOfCode(codes, i), earlier + 1);
    }
  }
  Schedule schedule(std::move(codes), 0);
  schedule.slot_ = slot;
  return schedule;
}

absl::StatusOr<Schedule> Schedule::BuiltInFreeRunning(int pens, Seconds slot) {
  const std::vector<std::string> all(std::begin(kFreeRunningCodes), std::end(kFreeRunningCodes));
  if (pens > std::ssize(all))
    return Invalid("there are built-in codes for {} pointers, not {}. Write codes of your own.",
                   all.size(), pens);
  ASSIGN_OR_RETURN(Schedule schedule, FreeRunning({all.begin(), all.begin() + pens}, slot));
  schedule.foreign_codes_.assign(all.begin() + pens, all.end());
  return schedule;
}

Duration Schedule::DefaultStrokeGap() const {
  if (steady()) return kSteadyStrokeGap;
  size_t dark_slots = 0;
  for (const std::string& code : free_running() ? codes_ : std::vector<std::string>()) {
    while ((code + code).find(std::string(dark_slots + 1, '0')) != std::string::npos) ++dark_slots;
  }
  return std::max<Duration>(
      kBlinkingStrokeGap,
      FromSeconds(static_cast<double>(dark_slots) * slot_.count()) + kDarkRunMargin);
}

absl::StatusOr<Schedule> Schedule::RoundRobin(int pens, int slots, int phase) {
  if (pens > slots) {
    return Invalid("{} pointers cannot take turns in {} slots. Set slots to {} or more.", pens,
                   slots, pens);
  }
  std::vector<std::string> codes(pens, std::string(slots, '0'));
  for (int pen = 0; pen < pens; ++pen) codes[pen][(pen + 1) % slots] = '1';
  return FromCodes(std::move(codes), phase);
}

absl::StatusOr<Schedule> Schedule::Coded(int pens, int phase) {
  constexpr int kSlots = 8;
  std::vector<std::string> codes;
  for (int first = 0; first < kSlots; ++first) {
    for (int second = pens <= kSlots ? first : first + 1;
         second < (pens <= kSlots ? first + 1 : kSlots); ++second) {
      std::string& code = codes.emplace_back(kSlots, '1');
      code[first] = code[second] = '0';
    }
  }
  if (pens > std::ssize(codes))
    return Invalid(
        "the coded schedule has room for {} pointers, not {}. Write codes with more slots.",
        codes.size(), pens);
  codes.resize(pens);
  return FromCodes(std::move(codes), phase);
}

absl::StatusOr<Schedule> Schedule::ByColour(const std::vector<std::string>& names) {
  const std::vector<std::string> known(kLaserColourNames.begin(), kLaserColourNames.end());
  if (names.empty()) return Invalid("colours must name at least one of {}.", Listed(known));
  std::vector<LaserColour> colours;
  for (const std::string& name : names) {
    const auto entry = std::ranges::find(known, name);
    if (entry == known.end())
      return Invalid("there is no colour {}. {}", Quoted(name), Suggestion(name, known));
    if (std::ranges::count(names, name) > 1)
      return Invalid("two {} pens cannot be told apart. List each colour once.", name);
    colours.push_back(static_cast<LaserColour>(entry - known.begin()));
  }
  Schedule schedule = Steady(static_cast<int>(colours.size()));
  schedule.colours_ = std::move(colours);
  return schedule;
}

std::vector<int> Schedule::NeverSeen(int64_t frame, int64_t step) const {
  PenSet seen = 0;
  for (int i = 0; i < kCycle; ++i) seen |= LitIn(frame + i * step);
  std::vector<int> unseen;
  for (int pen = 0; pen < pens(); ++pen) {
    if (!Contains(seen, pen)) unseen.push_back(pen);
  }
  return unseen;
}

}  // namespace blinktrack
