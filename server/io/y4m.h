// One colour picture as a YUV4MPEG2 file, which holds Y'CbCr 4:2:0 planes without loss.
#pragma once

#include <istream>
#include <string>

#include "device-backends/base/status.h"
#include "device-backends/core/image.h"

namespace blinktrack {

// Reads the file's first frame into `storage`. `name` is for errors.
absl::StatusOr<Image> ReadY4m(std::istream& in, const std::string& name, ImageBuffer& storage);

std::string Y4mOf(const Image& image);

}  // namespace blinktrack
