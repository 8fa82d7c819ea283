#include "server/config/room_files.h"

#include "device-backends/core/image.h"
#include "server/io/csv_table.h"
#include "server/pipelines/geometry/placement.h"

namespace blinktrack {
namespace {

constexpr double kMaxRoomSideM = 1000;
constexpr size_t kMaxSurveyPoints = 10'000;
// A survey that misses by this share of the picture's width is of something else.
constexpr double kMaxSurveyErrorShare = 0.02;

// The row's numbers from the column `first`, after a check of the format version in column 0.
template <size_t kCount>
absl::StatusOr<std::array<double, kCount>> VersionedNumbers(const CsvTable::Row& row, size_t first,
                                                            double limit) {
  ASSIGN_OR_RETURN(const double version, row.number(0));
  if (version != 1)
    return Invalid("{}: this release reads format_version 1, and the file has {}.", row.place(),
                   version);
  std::array<double, kCount> numbers{};
  for (size_t i = 0; i < kCount; ++i) {
    ASSIGN_OR_RETURN(numbers.at(i), row.number(first + i));
    if (std::abs(numbers.at(i)) > limit)
      return Invalid("{}: {} is beyond {}.", row.place(), numbers.at(i), limit);
  }
  return numbers;
}

}  // namespace

absl::Status ReadPlacementTable(const Section& table, Calibration& calibration) {
  const auto angle = [](const char* name) { return Number(name, {-360, 360}, 0, "degrees", ""); };
  const SettingsTable keys = {{{.name = "position",
                                .type = SettingType::kNumberList,
                                .range = {-kMaxRoomSideM, kMaxRoomSideM},
                                .initial = Value::List{0, 0, 0},
                                .unit = "m",
                                .lengths = {3, 3}},
                               angle("yaw"),
                               angle("pitch"),
                               angle("roll")}};
  ASSIGN_OR_RETURN(const Values values, table.Read(keys, "key"));
  const Value::List& position = values.at("position").list();
  calibration.placement = PlacementAt(
      {position[0].number(), position[1].number(), position[2].number()}, values.at("yaw").number(),
      values.at("pitch").number(), values.at("roll").number());
  return absl::OkStatus();
}

absl::Status FitSurvey(Calibration& calibration) {
  const CameraSurvey survey = calibration.survey.value_or(CameraSurvey());
  if (!calibration.lens)
    return Invalid("a placement is fitted through the camera's lens, and it has none.");
  const std::optional<Lens> lens = calibration.lens->For(survey.width, survey.height);
  if (!lens)
    return Invalid("it was measured at {} by {} pixels, and the lens at another size.",
                   survey.width, survey.height);
  ASSIGN_OR_RETURN(const Placement placement, FitPlacement(survey.points, *lens));
  if (placement.error_px > kMaxSurveyErrorShare * survey.width)
    return Invalid(
        "its points fit no placement: they miss by {:.0f} pixels. Check the lens, and the wall's "
        "size.",
        placement.error_px.value_or(0));
  calibration.placement = placement;
  return absl::OkStatus();
}

absl::Status ReadSurvey(const std::string& name, std::string_view text, Calibration& calibration) {
  const std::vector<std::string> columns = {"format_version", "room_x",      "room_y",
                                            "room_z",         "image_x",     "image_y",
                                            "image_width",    "image_height"};
  ASSIGN_OR_RETURN(
      const auto rows,
      CsvTable::Read(name, text, columns, &calibration.warnings[CalibrationFile::kPlacement]));
  if (rows.size() > kMaxSurveyPoints)
    return Invalid("{}: it has {} points, and the most is {}.", name, rows.size(),
                   kMaxSurveyPoints);
  CameraSurvey survey;
  for (const CsvTable::Row& row : rows) {
    ASSIGN_OR_RETURN(const Vec3 place, VersionedNumbers<3>(row, 1, kMaxRoomSideM));
    ASSIGN_OR_RETURN(const auto image, VersionedNumbers<4>(row, 4, kMaxImageSide));
    survey.points.push_back({place, {image[0], image[1]}});
    survey.width = static_cast<int>(image[2]);
    survey.height = static_cast<int>(image[3]);
  }
  calibration.survey = std::move(survey);
  return WithContext(name, FitSurvey(calibration));
}

std::string SurveyFileOf(const CameraSurvey& survey) {
  std::string text =
      "format_version,room_x,room_y,room_z,image_x,image_y,image_width,image_height\n";
  for (const auto& [place, pixel] : survey.points)
    text += fmt::format("1,{:.5f},{:.5f},{:.5f},{:.2f},{:.2f},{},{}\n", place[0], place[1],
                        place[2], pixel.x, pixel.y, survey.width, survey.height);
  return text;
}

absl::Status ReadCentres(const std::string& name, std::string_view text, Calibration& calibration) {
  const std::vector<std::string> columns = {"format_version", "source", "x", "y", "z", "yaw"};
  ASSIGN_OR_RETURN(
      const auto rows,
      CsvTable::Read(name, text, columns, &calibration.warnings[CalibrationFile::kCentre]));
  calibration.centres.clear();
  for (const CsvTable::Row& row : rows) {
    ASSIGN_OR_RETURN(const auto numbers, VersionedNumbers<4>(row, 2, kMaxRoomSideM));
    calibration.centres[row.text(1)] = {{numbers[0], numbers[1], numbers[2]}, numbers[3]};
  }
  return absl::OkStatus();
}

std::string CentresFileOf(const std::map<std::string, Centre>& centres) {
  std::string text = "format_version,source,x,y,z,yaw\n";
  for (const auto& [source, centre] : centres)
    text +=
        fmt::format("1,{},{:.5f},{:.5f},{:.5f},{:.4f}\n", EscapeCsvCell(source), centre.position[0],
                    centre.position[1], centre.position[2], centre.yaw_degrees);
  return text;
}

}  // namespace blinktrack
