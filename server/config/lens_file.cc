#include "server/config/lens_file.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "device-backends/core/image.h"

namespace blinktrack {
namespace {

constexpr Range kFocalLengthsPx = {10, 1e6};
constexpr Range kDistortionTerms = {-1000, 1000};
constexpr double kMaxTangentialTerm = 0.5;
constexpr std::array kDistortionOrder = {&Lens::k1, &Lens::k2, &Lens::p1, &Lens::p2, &Lens::k3};

// The five formats differ only in their punctuation, so each is read as a list of words and
// numbers.
class LensText {
 public:
  explicit LensText(std::string_view text) {
    const auto in_word = [](char letter) {
      return absl::ascii_isalnum(letter) ||
             std::string_view("_.+-").find(letter) != std::string_view::npos;
    };
    for (size_t at = 0; at < text.size(); ++at) {
      if (text[at] == '#') at = std::min(text.find('\n', at), text.size()) - 1;
      if (!in_word(text[at])) continue;
      const size_t end = std::find_if_not(text.begin() + at, text.end(), in_word) - text.begin();
      std::string word = absl::AsciiStrToLower(std::string(text.substr(at, end - at)));
      std::erase(word, '_');
      // A dash starts each item of a YAML list.
      if (word != "-") words_.push_back(std::move(word));
      at = end - 1;
    }
  }

  bool Has(std::string_view word) const { return std::ranges::count(words_, word) > 0; }

  // The numbers of the first of these keys that is there. A matrix may give its shape before its
  // `data`.
  std::vector<double> NumbersOf(std::initializer_list<std::string_view> keys) const {
    constexpr ptrdiff_t kMaxShapeWords = 16;
    auto word = words_.end();
    for (const std::string_view key : keys) {
      if (word == words_.end()) word = std::ranges::find(words_, key);
    }
    if (word == words_.end()) return {};
    if (++word != words_.end() && !NumberOf(*word))
      word = std::find(word, word + std::min(kMaxShapeWords, words_.end() - word - 1), "data") + 1;
    std::vector<double> numbers;
    for (; word != words_.end() && NumberOf(*word); ++word)
      numbers.push_back(NumberOf(*word).value_or(0));
    return numbers;
  }

 private:
  static std::optional<double> NumberOf(const std::string& word) {
    double number = 0;
    const char* end = word.data() + word.size();
    const auto result = std::from_chars(word.data(), end, number);
    return result.ec == std::errc() && result.ptr == end && std::isfinite(number)
               ? std::optional(number)
               : std::nullopt;
  }

  std::vector<std::string> words_;
};

bool IsWithin(double value, Range range) { return value >= range.min && value <= range.max; }

absl::StatusOr<LensCalibration> LensIn(const LensText& text) {
  if (const std::vector<double> version = text.NumbersOf({"formatversion"});
      !version.empty() && version[0] != 1)
    return Invalid("this release reads format_version 1, and the file has {}.", version[0]);
  // ROS names its model. OpenCV's fisheye scripts write DIM, and its sample has a flag.
  if ((text.Has("distortionmodel") && !text.Has("plumbbob") && !text.Has("rationalpolynomial") &&
       !text.Has("radtan")) ||
      text.Has("equidistant") || (text.Has("dim") && text.NumbersOf({"d"}).size() == 4) ||
      text.NumbersOf({"fisheyemodel"}) == std::vector{1.0})
    return Invalid(
        "it has a fisheye's model, and a body needs OpenCV's usual one, which ROS calls "
        "plumb_bob.");
  const std::vector<double> matrix = text.NumbersOf({"cameramatrix", "k", "mtx", "matrix"});
  if (matrix.size() != 9 || !IsWithin(matrix[0], kFocalLengthsPx) ||
      !IsWithin(matrix[4], kFocalLengthsPx) || matrix[6] != 0 || matrix[7] != 0 || matrix[8] != 1)
    return Invalid("it has no camera_matrix of nine numbers: fx, 0, cx, 0, fy, cy, 0, 0, 1.");
  LensCalibration result = {
      .lens = {.fx = matrix[0], .fy = matrix[4], .cx = matrix[2], .cy = matrix[5]}};
  const std::vector<double> terms = text.NumbersOf(
      {"distortioncoefficients", "distcoeffs", "distcoeff", "dist", "distortion", "d"});
  if (terms.size() < 4)
    return Invalid("it has no distortion_coefficients: k1, k2, p1, p2 and perhaps k3.");
  // Decimal commas make more numbers, and the wrong ones.
  if (std::ranges::count(std::array<size_t, 5>{4, 5, 8, 12, 14}, terms.size()) == 0 ||
      std::max(std::abs(terms[2]), std::abs(terms[3])) > kMaxTangentialTerm)
    return Invalid(
        "its {} distortion_coefficients are not k1, k2, p1, p2 and k3, with decimal points.",
        terms.size());
  for (size_t i = 0; i < terms.size(); ++i) {
    if (!IsWithin(terms[i], i < kDistortionOrder.size() ? kDistortionTerms : Range()))
      return Invalid(
          "its distortion's term {} is {}. Calibrate with five terms, without the rational model.",
          i + 1, terms[i]);
    if (i < kDistortionOrder.size()) result.lens.*kDistortionOrder.at(i) = terms[i];
  }
  std::vector<double> size = text.NumbersOf({"imagewidth", "width"});
  std::ranges::copy(text.NumbersOf({"imageheight", "height"}), std::back_inserter(size));
  if (size.size() != 2) size = text.NumbersOf({"cameraresolution", "imagesize", "dim"});
  if (size.size() != 2) return result;
  if (!IsWithin(size[0], {1, kMaxImageSide}) || !IsWithin(size[1], {1, kMaxImageSide}))
    return Invalid("no picture is {} by {} pixels.", size[0], size[1]);
  result.width = static_cast<int>(size[0]);
  result.height = static_cast<int>(size[1]);
  return result;
}

}  // namespace

absl::Status ReadLensTable(const Section& table, Calibration& calibration) {
  const auto number = [](const char* name, Range range, const char* unit) {
    return Setting{.name = name, .type = SettingType::kNumber, .range = range, .unit = unit};
  };
  const SettingsTable keys = {{number("fx", kFocalLengthsPx, "pixels"),
                               number("fy", kFocalLengthsPx, "pixels"),
                               number("cx", {-kMaxImageSide, kMaxImageSide}, "pixels"),
                               number("cy", {-kMaxImageSide, kMaxImageSide}, "pixels"),
                               {.name = "distortion",
                                .type = SettingType::kNumberList,
                                .range = kDistortionTerms,
                                .initial = Value::List(),
                                .lengths = {0, kDistortionOrder.size()}},
                               number("field_of_view", {5, 170}, "degrees")}};
  ASSIGN_OR_RETURN(const Values values, table.Read(keys, "key"));
  const auto given = [&](const char* name) { return !values.at(name).is_null(); };
  if (given("field_of_view") && table.entries.size() == 1) {
    calibration.lens = {.field_of_view_degrees = values.at("field_of_view").number()};
    return absl::OkStatus();
  }
  if (given("field_of_view") || !std::ranges::all_of(std::array{"fx", "fy", "cx", "cy"}, given))
    return Invalid("{}: a lens needs fx, fy, cx and cy, or else only field_of_view.", table.place);
  Lens lens = {values.at("fx").number(), values.at("fy").number(), values.at("cx").number(),
               values.at("cy").number()};
  const Value::List& terms = values.at("distortion").list();
  for (size_t i = 0; i < terms.size(); ++i) lens.*kDistortionOrder.at(i) = terms[i].number();
  calibration.lens = {lens};
  return absl::OkStatus();
}

absl::StatusOr<LensCalibration> ReadLensFile(const std::string& name, std::string_view text) {
  // Text that was pasted from a document may have a minus sign or a dash for its hyphen.
  absl::StatusOr<LensCalibration> lens =
      LensIn(LensText(absl::StrReplaceAll(std::string(text), {{"\u2212", "-"}, {"\u2013", "-"}})));
  RETURN_IF_ERROR(WithContext(name, lens.status()));
  return lens;
}

std::string LensFileOf(const LensCalibration& calibration) {
  const Lens& lens = calibration.lens;
  return fmt::format(
      "format_version: 1\nimage_width: {}\nimage_height: {}\n"
      "camera_matrix:\n  rows: 3\n  cols: 3\n"
      "  data: [{:.3f}, 0, {:.3f}, 0, {:.3f}, {:.3f}, 0, 0, 1]\n"
      "distortion_model: plumb_bob\n"
      "distortion_coefficients:\n  rows: 1\n  cols: 5\n"
      "  data: [{:.6f}, {:.6f}, {:.6f}, {:.6f}, {:.6f}]\n",
      calibration.width, calibration.height, lens.fx, lens.cx, lens.fy, lens.cy, lens.k1, lens.k2,
      lens.p1, lens.p2, lens.k3);
}

}  // namespace blinktrack
