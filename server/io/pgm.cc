#include "server/io/pgm.h"

#include <algorithm>
#include <limits>
#include <optional>

namespace blinktrack {
namespace {

constexpr int kMaxPgmLevel = 65535;

// The next number, after any blanks and comments.
std::optional<int> ReadNumber(std::istream& in) {
  while ((in >> std::ws).peek() == '#')
    in.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
  int number = 0;
  return in >> number && number >= 0 ? std::optional(number) : std::nullopt;
}

std::optional<int> ReadLevel(std::istream& in, bool plain, int white) {
  if (plain) return ReadNumber(in);
  const int high = white > 255 ? in.get() : 0;
  const int low = in.get();
  return in ? std::optional(high << 8 | low) : std::nullopt;
}

bool ReadPixels(std::istream& in, bool plain, int white, Bytes& pixels) {
  if (!plain) in.get();  // The one blank after the header.
  if (!plain && white == 255)
    return !in.read(reinterpret_cast<char*>(pixels.data()), std::ssize(pixels)).fail();
  for (uint8_t& pixel : pixels) {
    const std::optional<int> level = ReadLevel(in, plain, white);
    if (!level) return false;
    pixel = (std::min(*level, white) * 255 + white / 2) / white;
  }
  return true;
}

}  // namespace

std::string PgmOf(const Image& image) {
  std::string file = fmt::format("P5\n{} {}\n255\n", image.width, image.height);
  file.reserve(file.size() + static_cast<size_t>(image.width) * image.height);
  for (int y = 0; y < image.height; ++y)
    file += TextOf({image.row(y), static_cast<size_t>(image.width)});
  return file;
}

absl::StatusOr<Image> ReadPgm(std::istream& in, const std::string& name, Bytes& storage) {
  const int first = in.get();
  const int kind = in.get();
  if (first != 'P' || (kind != '5' && kind != '2')) {
    return Invalid("the frame {} is not a PGM, YUV4MPEG2 or JPEG file. Convert it to one.", name);
  }
  const int width = ReadNumber(in).value_or(0);
  const int height = ReadNumber(in).value_or(0);
  const int white = ReadNumber(in).value_or(0);
  if (std::min({width, height, white}) < 1 || std::max(width, height) > kMaxImageSide ||
      white > kMaxPgmLevel) {
    return Invalid("the frame {} must have sides of 1 to {} pixels, and a white of 1 to {}.", name,
                   kMaxImageSide, kMaxPgmLevel);
  }
  storage.resize(static_cast<size_t>(width) * height);
  if (!ReadPixels(in, kind == '2', white, storage)) {
    return Invalid("the frame {} ends before its {} x {} pixels do.", name, width, height);
  }
  return Image{storage.data(), width, height, width};
}

}  // namespace blinktrack
