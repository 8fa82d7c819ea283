// JPEG pictures, as MJPEG cameras send them and as recordings keep them.
#pragma once

#include <memory>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Whether the end marker follows the last scan, as it does not in a picture that is cut short.
inline bool HasJpegEnd(ByteSpan jpeg) {
  const std::string_view text = TextOf(jpeg);
  return text.find("\xff\xd9", text.rfind("\xff\xda")) != std::string::npos;
}

// Decompresses with libjpeg-turbo, and keeps its memory from one picture to the next. It belongs to
// one thread.
class JpegDecoder {
 public:
  JpegDecoder();

  // The picture is valid until the next call. A damaged one is DataLoss.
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
