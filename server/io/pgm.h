// Reads and writes greyscale pictures as PGM files.
#pragma once

#include <istream>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Reads a PGM file, binary or plain, of any depth, into `storage` as levels from 0 to 255.
// `name` is for errors.
absl::StatusOr<Image> ReadPgm(std::istream& in, const std::string& name, Bytes& storage);

std::string PgmOf(const Image& image);

}  // namespace blinktrack
