#include "server/config/calibration_files.h"

#include <absl/strings/ascii.h>

#include <algorithm>

#include "device-backends/base/text.h"
#include "server/config/lens_file.h"
#include "server/config/room_files.h"
#include "server/config/toml_writer.h"
#include "server/io/csv_table.h"
#include "server/pipelines/compass/compass_fit.h"
#include "server/pipelines/geometry/wall_projection_fit.h"

namespace blinktrack {
namespace {

constexpr double kMaxSidePx = 65535;
constexpr std::array kCalibrationKeys = {"tilt_calibration", "compass_calibration",  "dip_degrees",
                                         "calibration",      "distance_calibration", "lens",
                                         "placement"};  // By CalibrationFile.

absl::Status ReadTilt(const std::string& name, std::string_view text, const DeviceType& type,
                      Calibration& calibration) {
  std::vector<std::string> axes = {"pitch", "roll"};
  for (const std::string& part : type.parts)
    axes.insert(axes.end(), {AxisName(part, "pitch"), AxisName(part, "roll")});
  const std::vector<std::string> columns = {"axis", "degrees", "raw"};
  ASSIGN_OR_RETURN(const auto rows, CsvTable::Read(name, text, columns,
                                                   &calibration.warnings[CalibrationFile::kTilt]));
  RETURN_IF_ERROR(CsvTable::CheckNoThousands(rows, {2}));
  std::map<std::string, std::vector<TiltCurve::Point>> points;
  for (const CsvTable::Row& row : rows) {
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
    RETURN_IF_ERROR(WithContext(fmt::format("{}: {}", name, axis), curve.status()));
    curves[axis] = *std::move(curve);
  }
  calibration.tilt_curves = std::move(curves);
  return absl::OkStatus();
}

absl::Status ReadTurn(const std::string& name, std::string_view text, Calibration& calibration) {
  const std::vector<std::string> columns = {"sine", "cosine"};
  ASSIGN_OR_RETURN(const auto rows, CsvTable::Read(name, text, columns,
                                                   &calibration.warnings[CalibrationFile::kTurn]));
  RETURN_IF_ERROR(CsvTable::CheckNoThousands(rows, {0, 1}));
  std::vector<Vec2> readings;
  for (const CsvTable::Row& row : rows) {
    ASSIGN_OR_RETURN(const double sine, row.number(0));
    ASSIGN_OR_RETURN(const double cosine, row.number(1));
    readings.push_back({sine, cosine});
  }
  const absl::StatusOr<CompassFit> fit = FitWholeTurn(readings);
  if (fit.ok()) calibration.compass = fit->compass;
  return WithContext(name, fit.status());
}

absl::Status ReadDip(const std::string& name, std::string_view text, const DeviceType& type,
                     Calibration& calibration) {
  const std::vector<std::string> columns = {"dip_degrees"};
  ASSIGN_OR_RETURN(const auto rows, CsvTable::Read(name, text, columns,
                                                   &calibration.warnings[CalibrationFile::kDip]));
  ASSIGN_OR_RETURN(const double dip_degrees, rows.back().number(0));
  RETURN_IF_ERROR(
      WithContext(rows.back().place(), type.keys.Check(columns[0], dip_degrees, "key")));
  calibration.dip_degrees = dip_degrees;
  return absl::OkStatus();
}

// The columns image_width and image_height are optional.
absl::StatusOr<std::map<std::string, std::pair<int, int>>> ReadSizes(const std::string& name,
                                                                     std::string_view text) {
  const std::vector<std::string> columns = {"camera", "image_width", "image_height"};
  std::map<std::string, std::pair<int, int>> sizes;
  for (const CsvTable::Row& row :
       CsvTable::Read(name, text, columns).value_or(std::vector<CsvTable::Row>())) {
    if (row.text(1).empty() && row.text(2).empty()) continue;
    ASSIGN_OR_RETURN(const double width, row.number(1));
    ASSIGN_OR_RETURN(const double height, row.number(2));
    if (std::min(width, height) < 1 || std::max(width, height) > kMaxSidePx)
      return Invalid("{}: no picture is {} by {} pixels.", row.place(), width, height);
    sizes[row.text(0)] = {static_cast<int>(width), static_cast<int>(height)};
  }
  return sizes;
}

absl::Status ReadViews(const std::string& name, std::string_view text, const StageConfig& wall,
                       Calibration& calibration) {
  const std::vector<std::string> columns = {"camera", "image_x", "image_y", "wall_x", "wall_y"};
  ASSIGN_OR_RETURN(const auto rows, CsvTable::Read(name, text, columns,
                                                   &calibration.warnings[CalibrationFile::kWall]));
  std::map<std::string, std::vector<CalibrationPoint>> points;
  absl::Status unknown_camera;
  for (const CsvTable::Row& row : rows) {
    std::array<double, 4> numbers{};
    for (size_t i = 0; i < numbers.size(); ++i) {
      ASSIGN_OR_RETURN(numbers.at(i), row.number(i + 1));
    }
    if (std::max(std::abs(numbers[2] - 0.5), std::abs(numbers[3] - 0.5)) > 1.5) {
      return Invalid(
          "{}: wall_x and wall_y run from 0 to 1 across the wall, so {}, {} is far off it.",
          row.place(), numbers[2], numbers[3]);
    }
    if (std::ranges::count(wall.cameras, row.text(0)) > 0) {
      points[row.text(0)].push_back({{numbers[0], numbers[1]}, {numbers[2], numbers[3]}});
    } else if (unknown_camera.ok()) {
      unknown_camera = Invalid("{}: the wall has no camera {}. {}", row.place(),
                               Quoted(row.text(0)), Suggestion(row.text(0), wall.cameras));
    }
  }
  // A camera that has been taken off the wall may still have its rows.
  if (points.size() < wall.cameras.size()) RETURN_IF_ERROR(unknown_camera);
  std::map<std::string, WallProjectionFit> views;
  for (const auto& [camera, measured] : points) {
    absl::StatusOr<WallProjectionFit> fit = FitWallProjection(measured);
    RETURN_IF_ERROR(WithContext(fmt::format("{}: camera {}", name, camera), fit.status()));
    views[camera] = *std::move(fit);
  }
  ASSIGN_OR_RETURN(calibration.sizes, ReadSizes(name, text));
  calibration.views = std::move(views);
  if (!unknown_camera.ok())
    calibration.warnings[CalibrationFile::kWall].push_back(MessageOf(unknown_camera) +
                                                           " Such rows are not used.");
  return absl::OkStatus();
}

absl::Status ReadDistances(const std::string& name, std::string_view text,
                           Calibration& calibration) {
  const std::vector<std::string> columns = {"distance", "area"};
  ASSIGN_OR_RETURN(
      const auto rows,
      CsvTable::Read(name, text, columns, &calibration.warnings[CalibrationFile::kDistance]));
  std::vector<DistanceCurve::Point> points;
  for (const CsvTable::Row& row : rows) {
    ASSIGN_OR_RETURN(const double distance_m, row.number(0));
    ASSIGN_OR_RETURN(const double area_px, row.number(1));
    if (distance_m < 0 || distance_m > DistanceCurve::kMaxDistanceM || area_px <= 0)
      return Invalid("{}: the distance must be from 0 to {} metres, and the area above 0 pixels.",
                     row.place(), DistanceCurve::kMaxDistanceM);
    points.push_back({distance_m, DiameterOf(area_px)});
  }
  const absl::StatusOr<DistanceCurve> curve = DistanceCurve::Through(points);
  if (curve.ok()) calibration.distance = *curve;
  return WithContext(name, curve.status());
}

absl::Status ReadPart(const CalibrationTarget& target, CalibrationFile file, const ConfigText& text,
                      Calibration& calibration) {
  const std::string name = text.path.string();
  using enum CalibrationFile;
  if (file == kCentre) return ReadCentres(name, text.content, calibration);
  if (file == kPlacement) return ReadSurvey(name, text.content, calibration);
  if (file == kLens) {
    ASSIGN_OR_RETURN(calibration.lens, ReadLensFile(name, text.content));
    // A survey that was made at another size of picture says nothing through this lens.
    if (calibration.survey && !FitSurvey(calibration).ok()) calibration.placement.reset();
    return absl::OkStatus();
  }
  if (file == kWall) return ReadViews(name, text.content, *target.stage, calibration);
  if (file == kDistance) return ReadDistances(name, text.content, calibration);
  if (file == kTilt) return ReadTilt(name, text.content, target.device->type, calibration);
  if (file == kTurn) return ReadTurn(name, text.content, calibration);
  return ReadDip(name, text.content, target.device->type, calibration);
}

}  // namespace

std::string NameOf(CalibrationFile file) {
  return std::array{"tilt.csv",     "turn.csv",  "dip.csv",       "wall.csv",
                    "distance.csv", "lens.yaml", "placement.csv", "centre.csv"}
      .at(static_cast<size_t>(file));
}

bool IsCalibrationKey(std::string_view key) {
  return std::ranges::count(kCalibrationKeys, key) > 0;
}

std::vector<CalibrationFile> CalibrationTarget::files() const {
  return stage != nullptr ? stage->type->calibration_files
                          : PipelineTypeFor(device->type).calibration_files;
}

absl::Status CalibrationTarget::ReadKeys(const Section& section, Calibration& calibration) const {
  for (const CalibrationFile file : files()) {
    if (file == CalibrationFile::kCentre) continue;
    const char* key = kCalibrationKeys.at(static_cast<size_t>(file));
    if (const Section* table = section.FindTable(key)) {
      RETURN_IF_ERROR(file == CalibrationFile::kLens ? ReadLensTable(*table, calibration)
                                                     : ReadPlacementTable(*table, calibration));
      calibration.texts[file] = TomlOf(*table);
    }
    const Section::Entry* entry = section.Find(key);
    if (entry == nullptr || entry->value.is_null()) continue;
    if (file == CalibrationFile::kDip) {
      calibration.dip_degrees = entry->value.number();
      calibration.texts[file] = entry->value.ToString();
      continue;
    }
    ASSIGN_OR_RETURN(const ConfigText text, section.ReadFile(entry->key, entry->value.text()));
    RETURN_IF_ERROR(Read(file, text, calibration));
  }
  return absl::OkStatus();
}

absl::Status CalibrationTarget::Read(CalibrationFile file, const ConfigText& text,
                                     Calibration& calibration) const {
  Calibration changed = calibration;
  changed.warnings.erase(file);
  changed.texts[file] = text.content;
  RETURN_IF_ERROR(ReadPart(*this, file, text, changed));
  calibration = std::move(changed);
  return absl::OkStatus();
}

std::vector<CalibrationTarget> CalibrationTargetsOf(const Config& config) {
  std::vector<CalibrationTarget> targets;
  targets.reserve(config.stages.size() + config.devices.size());
  for (const StageConfig& stage : config.stages) targets.push_back({.stage = &stage});
  for (const DeviceConfig& device : config.devices) targets.push_back({.device = &device});
  std::erase_if(targets, [](const CalibrationTarget& target) { return target.files().empty(); });
  return targets;
}

void AddToWallFile(const std::string& camera, int width, int height,
                   std::span<const CalibrationPoint> points, std::string& text) {
  if (text.empty()) text = "camera,image_x,image_y,wall_x,wall_y,image_width,image_height\n";
  const std::string size = width > 0 ? fmt::format("{},{}", width, height) : ",";
  for (const auto& [pixel, wall] : points)
    text += fmt::format("{},{:.2f},{:.2f},{:.6g},{:.6g},{}\n", EscapeCsvCell(camera), pixel.x,
                        pixel.y, wall.x, wall.y, size);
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
