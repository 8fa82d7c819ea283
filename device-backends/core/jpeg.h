// JPEG pictures, as MJPEG cameras send them and as recordings keep them.
#pragma once

#include <memory>

#include "device-backends/core/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Decompresses with libjpeg-turbo, and keeps its memory from one picture to the next. It belongs to
// one thread.
class JpegDecoder {
 public:
  JpegDecoder();

  // The picture is valid until the next call. A damaged one is an error.
  absl::StatusOr<Image> Decode(ByteSpan jpeg);

 private:
  // Whether libjpeg-turbo's result means that the picture is whole.
  bool Succeeded(int result, ByteSpan jpeg) const;
  absl::Status Damaged() const;

  std::unique_ptr<void, int (*)(void*)> codec_;
  Bytes planes_;
  Bytes halved_chroma_;
};

// Compresses a grey or a full-range colour picture. `quality` is from 1 to 100.
Bytes EncodeJpeg(const Image& image, int quality);

}  // namespace blinktrack
