#include "device-backends/simulation/wall_scene.h"

#include <cmath>
#include <numbers>
#include <utility>

namespace blinktrack::scene {
namespace {

// Each pen is lifted briefly once in this time, the pens one after another.
constexpr double kStrokeCycleS = 19;
constexpr double kLiftedS = 0.8;
constexpr double kTremor = 0.0006;  // The amplitude of hand tremor, in wall widths.

// A low-discrepancy sequence: a number from 0 to 1 that is far from those of the other pens.
double Scatter(int pen, double irrational) { return std::fmod((pen + 1) * irrational, 1.0); }

}  // namespace

WallScene::WallScene(std::vector<std::string> codes, int phase, Time start,
                     std::shared_ptr<const SceneCommands> commands)
    : codes_(std::move(codes)), phase_(phase), start_(start), commands_(std::move(commands)) {}

WallScene WallScene::SixPens(Time start) {
  std::vector<std::string> codes(6, std::string(10, '0'));
  for (size_t pen = 0; pen < codes.size(); ++pen) codes[pen][pen + 1] = '1';
  return {std::move(codes), 0, start};
}

WallPoint WallScene::PenPosition(int pen, Time time) const {
  // Loops of the wrist on top of a slow sweep of the arm.
  const double a = Scatter(pen, std::numbers::phi);
  const double b = Scatter(pen, std::numbers::sqrt2);
  const auto angle = [seconds = ToSeconds(time - start_)](double hertz, double turns) {
    return 2 * std::numbers::pi * (hertz * seconds + turns);
  };
  if (const std::optional<PenCommand> command = commands_ ? commands_->pen() : std::nullopt) {
    return {command->x + kTremor * std::cos(angle(9, 0)),
            command->y + kTremor * std::sin(angle(7, 0))};
  }
  const double loop = angle(0.35 + 0.25 * a, b);
  return {0.5 + 0.35 * std::sin(angle(0.05 + 0.05 * b, a)) + 0.07 * std::cos(loop),
          0.5 + 0.32 * std::sin(angle(0.07 + 0.05 * a, b)) + 0.09 * std::sin(loop)};
}

bool WallScene::ButtonHeld(int pen, Time time) const {
  if (const std::optional<PenCommand> command = commands_ ? commands_->pen() : std::nullopt)
    return pen == 0 && command->on;
  const double lifts_at = kStrokeCycleS * (pen + 1) / (pens() + 1);
  const double since = std::fmod(ToSeconds(time - start_), kStrokeCycleS) - lifts_at;
  return since < 0 || since >= kLiftedS;
}

WallScene::PenLight WallScene::Repeating(std::vector<std::string> codes, Seconds slot) {
  return [codes = std::move(codes), slot](int pen, Time time) {
    const Seconds own_slot = slot * (0.995 + 0.01 * Scatter(pen, std::numbers::phi));
    const std::string& code = codes.at(pen);
    return code[static_cast<uint64_t>(time.time_since_epoch() / own_slot) % code.size()] == '1';
  };
}

double WallScene::LitShare(int pen, Time middle, Seconds length) const {
  if (!free_running_) return 1;
  constexpr int kMoments = 8;
  int lit = 0;
  for (int moment = 0; moment < kMoments; ++moment)
    lit +=
        free_running_(pen, middle + FromSeconds(length.count() * ((moment + 0.5) / kMoments - 0.5)))
            ? 1
            : 0;
  return 1.0 * lit / kMoments;
}

bool WallScene::Lit(int pen, int64_t exposure) const {
  if (free_running_) return true;
  if (const std::optional<bool> commanded = cable_->Lit(pen, exposure)) return *commanded;
  const std::string& code = codes_.at(pen);
  return code[static_cast<uint8_t>(exposure + phase_) % code.size()] == '1';
}

}  // namespace blinktrack::scene
