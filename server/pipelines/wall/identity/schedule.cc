#include "server/pipelines/wall/identity/schedule.h"

#include <algorithm>
#include <utility>

#include "device-backends/base/text.h"

namespace blinktrack {

Schedule::Schedule(std::vector<std::string> codes, int phase)
    : codes_(std::move(codes)), phase_(phase), lit_(codes_[0].size()) {
  for (int pen = 0; pen < pens(); ++pen) {
    for (size_t slot = 0; slot < lit_.size(); ++slot) {
      if (codes_[pen][slot] == '1') lit_[slot] |= PenSet{1} << pen;
    }
  }
}

absl::StatusOr<Schedule> Schedule::FromCodes(std::vector<std::string> codes, int phase) {
  if (codes.empty() || codes.size() > kMaxPens) {
    return Invalid("a wall takes 1 to {} codes, not {}.", kMaxPens, codes.size());
  }
  for (auto code = codes.begin(); code != codes.end(); ++code) {
    const std::string name = fmt::format("code {}, {},", code - codes.begin() + 1, Quoted(*code));
    if (code->find_first_not_of("01") != std::string::npos || code->size() > kCycle) {
      return Invalid("{} must be up to {} zeros and ones.", name, kCycle);
    }
    if (code->size() != codes[0].size()) {
      return Invalid("{} must have {} slots like the first.", name, codes[0].size());
    }
    if (code->find('1') == std::string::npos) return Invalid("{} is never lit. Add a 1.", name);
    if (code->find('0') == std::string::npos) {
      return Invalid("{} is always lit, so it cannot be told from a reflection. Add a 0.", name);
    }
    if (const auto twin = std::find(codes.begin(), code, *code); twin != code) {
      return Invalid("{} cannot be told from code {}. Make them differ.", name,
                     twin - codes.begin() + 1);
    }
  }
  return Schedule(std::move(codes), phase);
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
