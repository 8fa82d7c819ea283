#include "server/config/calibration_files.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "device-backends/core/text.h"
#include "server/files/table.h"
#include "server/pipelines/heading/compass_fit.h"

namespace blinktrack {
namespace {

absl::Status ReadTilt(const std::string& name, std::string_view text, const DeviceType& type,
                      Calibration& calibration) {
  std::vector<std::string> axes = {"pitch", "roll"};
  for (const std::string& part : type.parts)
    axes.insert(axes.end(), {AxisName(part, "pitch"), AxisName(part, "roll")});
  const std::vector<std::string> columns = {"axis", "degrees", "raw"};
  ASSIGN_OR_RETURN(const auto rows, Table::Read(name, text, columns));
  RETURN_IF_ERROR(Table::CheckNoThousands(rows, {2}));
  std::map<std::string, std::vector<TiltCurve::Point>> points;
  for (const Table::Row& row : rows) {
    const std::string axis = absl::AsciiStrToLower(row.text(0));
    if (std::ranges::count(axes, axis) == 0)
      return Invalid("{}: there is no axis {}. {}", row.place(), Quoted(axis),
                     Suggestion(axis, axes));
    ASSIGN_OR_RETURN(const double degrees, row.number(1));
    ASSIGN_OR_RETURN(const double raw, row.number(2));
    points[axis].push_back({degrees, raw});
  }
  std::map<std::string, TiltCurve> curves;
  for (auto& [axis, measured] : points) {
    absl::StatusOr<TiltCurve> curve = TiltCurve::Through(std::move(measured));
    RETURN_IF_ERROR(Within(fmt::format("{}: {}", name, axis), curve.status()));
    curves[axis] = *std::move(curve);
  }
  calibration.tilt_curves = std::move(curves);
  return absl::OkStatus();
}

absl::Status ReadTurn(const std::string& name, std::string_view text, Calibration& calibration) {
  const std::vector<std::string> columns = {"sine", "cosine"};
  ASSIGN_OR_RETURN(const auto rows, Table::Read(name, text, columns));
  RETURN_IF_ERROR(Table::CheckNoThousands(rows, {0, 1}));
  std::vector<Vec2> readings;
  for (const Table::Row& row : rows) {
    ASSIGN_OR_RETURN(const double sine, row.number(0));
    ASSIGN_OR_RETURN(const double cosine, row.number(1));
    readings.push_back({sine, cosine});
  }
  const absl::StatusOr<CompassFit> fit = FitWholeTurn(readings);
  if (fit.ok()) calibration.compass = fit->compass;
  return Within(name, fit.status());
}

absl::Status ReadDip(const std::string& name, std::string_view text, const DeviceType& type,
                     Calibration& calibration) {
  const std::vector<std::string> columns = {"dip_degrees"};
  ASSIGN_OR_RETURN(const auto rows, Table::Read(name, text, columns));
  ASSIGN_OR_RETURN(const double dip_degrees, rows.back().number(0));
  RETURN_IF_ERROR(Within(rows.back().place(), type.keys.Check(columns[0], dip_degrees, "key")));
  calibration.dip_degrees = dip_degrees;
  return absl::OkStatus();
}

}  // namespace

std::string NameOf(CalibrationFile file) {
  return std::array{"tilt.csv", "turn.csv", "dip.csv"}.at(static_cast<size_t>(file));
}

std::vector<CalibrationFile> CalibrationFilesOf(const DeviceType& type) {
  if (type.kind != DeviceKind::kTiltTracker) return {};
  return {CalibrationFile::kTilt, CalibrationFile::kTurn, CalibrationFile::kDip};
}

absl::Status ReadCalibration(CalibrationFile file, const ConfigText& text, const DeviceType& type,
                             Calibration& calibration) {
  const std::string name = text.path.string();
  if (file == CalibrationFile::kTilt) return ReadTilt(name, text.content, type, calibration);
  return file == CalibrationFile::kTurn ? ReadTurn(name, text.content, calibration)
                                        : ReadDip(name, text.content, type, calibration);
}

std::string TiltFileOf(const std::map<std::string, TiltCurve>& curves) {
  std::string text = "axis,degrees,raw\n";
  for (const auto& [axis, curve] : curves) {
    for (const auto& [degrees, raw] : curve.measured())
      text += fmt::format("{},{},{}\n", axis, degrees, raw);
  }
  return text;
}

std::string TurnFileOf(std::span<const Vec2> readings) {
  std::string text = "sine,cosine\n";
  for (const auto& [sine, cosine] : readings) text += fmt::format("{},{}\n", sine, cosine);
  return text;
}

std::string DipFileOf(double dip_degrees) {
  return fmt::format("dip_degrees\n{:.2f}\n", dip_degrees);
}

}  // namespace blinktrack
