// Reads the pictures that a wire log names: PGM, YUV4MPEG2 or JPEG, recognised by content. Buffers
// are reused from one picture to the next.
#pragma once

#include <filesystem>

#include "device-backends/core/jpeg.h"

namespace blinktrack {

class FrameFileReader {
 public:
  static constexpr size_t kMaxJpegBytes = 64 << 20;

  // Fills the record's image, and for a JPEG its bytes. They are valid until the next call.
  absl::Status Read(const std::filesystem::path& path, WireRecord& record);
  // Reads from a stream instead. `name` is for errors.
  absl::Status Read(std::istream& in, const std::string& name, WireRecord& record);

 private:
  Bytes bytes_;
  ImageBuffer planes_;
  JpegDecoder jpeg_;
};

}  // namespace blinktrack
