#pragma once

#include <filesystem>

#include "device-backends/core/jpeg.h"

namespace blinktrack {

// Reads the pictures that a wire log names: PGM, YUV4MPEG2 or JPEG, whatever the file is called. It
// keeps its memory from one to the next.
class FrameFileReader {
 public:
  static constexpr size_t kMaxJpegBytes = 64 << 20;

  // Fills the record's image, and for a JPEG its bytes. They are valid until the next call.
  absl::Status Read(const std::filesystem::path& path, WireRecord& record);
  // The same from a stream, with a name for errors.
  absl::Status Read(std::istream& in, const std::string& name, WireRecord& record);

 private:
  Bytes bytes_;
  ImageBuffer planes_;
  JpegDecoder jpeg_;
};

}  // namespace blinktrack
