// `blinktrack pattern`: writes the calibration picture.

#include <fmt/format.h>

#include "clients/cli/commands.h"
#include "clients/cli/output.h"
#include "clients/cli/png_file.h"
#include "pattern/calibration_pattern.h"

namespace blinktrack::cli {

grpc::Status WritePattern(const Invocation& call, const v1::DisplaySize& display) {
  const auto pattern = CalibrationPattern::For(display.width(), display.height());
  if (!pattern.ok()) return {grpc::INVALID_ARGUMENT, std::string(pattern.status().message())};
  const std::vector<uint8_t> levels = pattern->Draw();
  v1::Image image;
  image.set_width(display.width());
  image.set_height(display.height());
  image.set_format(v1::PIXEL_FORMAT_GREY8);
  image.set_pixels(levels.data(), levels.size());
  grpc::Status status = SavePng(image, call.name);
  if (status.ok())
    fmt::print(stderr,
               "Show {} full screen, and run: blinktrack calibrate --pattern --size {}x{}\n",
               Printable(call.name), display.width(), display.height());
  return status;
}

}  // namespace blinktrack::cli
