#include "clients/cli/png_file.h"

#include <fmt/format.h>
#include <png.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

namespace blinktrack::cli {
namespace {

std::string RgbOf(std::string pixels) {
  for (size_t at = 0; at + 2 < pixels.size(); at += 3) {
    const auto level = [&](size_t channel) { return static_cast<uint8_t>(pixels[at + channel]); };
    const double red = level(1) + (level(0) - 128) / 0.713;
    const double blue = level(1) + (level(2) - 128) / 0.564;
    const std::array rgb = {red, (level(1) - 0.299 * red - 0.114 * blue) / 0.587, blue};
    for (size_t channel = 0; channel < 3; ++channel)
      pixels[at + channel] =
          static_cast<char>(std::lround(std::clamp(rgb.at(channel), 0.0, 255.0)));
  }
  return pixels;
}

}  // namespace

grpc::Status SavePng(const v1::Image& image, const std::string& path) {
  png_image png = {.version = PNG_IMAGE_VERSION, .width = image.width(), .height = image.height()};
  png.format = image.format() == v1::PIXEL_FORMAT_GREY8 ? PNG_FORMAT_GRAY : PNG_FORMAT_RGB;
  if (image.pixels().size() != size_t{png.width} * png.height * PNG_IMAGE_PIXEL_SIZE(png.format)) {
    return {grpc::DATA_LOSS, "the picture is in a format that this client does not know."};
  }
  const std::string pixels =
      image.format() == v1::PIXEL_FORMAT_CRYCB8 ? RgbOf(image.pixels()) : image.pixels();

  // A device or a pipe, such as /dev/stdout, must not be renamed over.
  std::error_code error;
  const std::filesystem::file_status there = std::filesystem::symlink_status(path, error);
  const bool direct = std::filesystem::exists(there) && !std::filesystem::is_regular_file(there);
  const std::string draft = direct ? path : fmt::format("{}.{}.part", path, getpid());
  FILE* file = std::fopen(draft.c_str(), "wb");
  bool saved =
      file != nullptr && png_image_write_to_stdio(&png, file, 0, pixels.data(), 0, nullptr) != 0;
  saved = file != nullptr && std::fclose(file) == 0 && saved;
  if (saved && (direct || std::rename(draft.c_str(), path.c_str()) == 0)) return grpc::Status::OK;
  const std::string cause = std::generic_category().message(errno);
  if (!direct) std::filesystem::remove(draft, error);
  return {grpc::FAILED_PRECONDITION, fmt::format("cannot write {}: {}.", path, cause)};
}

std::string FileNameOf(const std::string& id) {
  std::string name;
  for (const unsigned char byte : id) {
    const bool plain = std::isalnum(byte) != 0 || byte == '_' || (byte == '-' && !name.empty());
    name += plain ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  }
  // A file's name may have 255 bytes, with its number and extension.
  constexpr size_t kMaxStemBytes = 200;
  if (name.size() <= kMaxStemBytes) return name;
  return fmt::format("{}~{:016x}", name.substr(0, kMaxStemBytes), std::hash<std::string>()(id));
}

std::string FreeName(const std::string& stem, const std::string& extension) {
  std::string name = stem + extension;
  std::error_code error;
  for (int number = 2; std::filesystem::exists(name, error); ++number)
    name = fmt::format("{}-{}{}", stem, number, extension);
  return name;
}

}  // namespace blinktrack::cli
