#include "server/io/y4m.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <sstream>

#include "device-backends/core/wire.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxY4mHeaderBytes = 256;
constexpr std::array kY4mSamplings = {"420", "420jpeg", "420mpeg2", "420paldv"};

// Empty if the line is too long.
std::string ReadHeaderLine(std::istream& in) {
  std::array<char, kMaxY4mHeaderBytes> line{};
  return in.getline(line.data(), line.size()) ? line.data() : "";
}

}  // namespace

absl::StatusOr<Image> ReadY4m(std::istream& in, const std::string& name, ImageBuffer& storage) {
  std::istringstream words(ReadHeaderLine(in));
  std::string word;
  if (!(words >> word) || word != "YUV4MPEG2" || !ReadHeaderLine(in).starts_with("FRAME"))
    return Invalid("the frame {} is not a YUV4MPEG2 file.", name);
  int64_t width = 0;
  int64_t height = 0;
  bool limited_range = true;
  bool bt709 = false;
  while (words >> word) {
    if (word[0] == 'W') width = std::strtoll(&word[1], nullptr, 10);
    if (word[0] == 'H') height = std::strtoll(&word[1], nullptr, 10);
    if (word[0] == 'C' && std::ranges::count(kY4mSamplings, word.substr(1)) == 0)
      return Invalid("the frame {} must be 8-bit 4:2:0. Convert it to yuv420p.", name);
    limited_range &= word != "XCOLORRANGE=FULL";
    bt709 |= word == "XMATRIX=BT709";
  }
  if (std::min(width, height) < 1 || std::max(width, height) > kMaxImageSide)
    return Invalid("the frame {} must have sides of 1 to {} pixels.", name, kMaxImageSide);
  storage.Resize(static_cast<int>(width), static_cast<int>(height));
  if (!in.read(reinterpret_cast<char*>(storage.luma()),
               static_cast<std::streamsize>(storage.size())))
    return Invalid("the frame {} ends before its {} x {} pixels do.", name, width, height);
  Image image = storage.image();
  image.chroma.limited_range = limited_range;
  image.chroma.bt709 = bt709;
  return image;
}

std::string Y4mOf(const Image& image) {
  const Chroma& chroma = image.chroma;
  std::string file =
      fmt::format("YUV4MPEG2 W{} H{} F30:1 Ip A1:1 C420jpeg XCOLORRANGE={}{}\nFRAME\n", image.width,
                  image.height, chroma.limited_range ? "LIMITED" : "FULL",
                  chroma.bt709 ? " XMATRIX=BT709" : "");
  const Image cb = {chroma.cb, ChromaSize(image.width), ChromaSize(image.height), chroma.stride};
  const Image cr = {chroma.cr, cb.width, cb.height, cb.stride};
  file.reserve(file.size() + size_t{6} * cb.width * cb.height);
  for (const Image& plane : {image, cb, cr}) {
    for (int y = 0; y < plane.height; ++y)
      file += TextOf({plane.row(y), static_cast<size_t>(plane.width)});
  }
  return file;
}

}  // namespace blinktrack
