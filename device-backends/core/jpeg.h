// JPEG decoding and encoding, for MJPEG cameras and for recordings.
#pragma once

#include <memory>

#include "device-backends/base/status.h"
#include "device-backends/core/wire.h"

namespace blinktrack {

// Whether an end-of-image marker follows the last start-of-scan marker. A truncated JPEG has none.
inline bool HasJpegEnd(ByteSpan jpeg) {
  const std::string_view text = TextOf(jpeg);
  return text.find("\xff\xd9", text.rfind("\xff\xda")) != std::string::npos;
}

// Decompresses with libjpeg-turbo, and reuses its buffers between pictures. Not thread-safe.
class JpegDecoder {
 public:
  JpegDecoder();

  // The picture is valid until the next call. Returns DataLoss for a damaged JPEG. Without `colour`
  // it takes a quarter less time.
  absl::StatusOr<Image> Decode(ByteSpan jpeg, bool colour = true);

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
