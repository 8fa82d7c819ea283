#include "server/io/frame_file.h"

#include <fstream>

#include "device-backends/base/text.h"
#include "server/io/pgm.h"
#include "server/io/y4m.h"

namespace blinktrack {

absl::Status FrameFileReader::Read(const std::filesystem::path& path, WireRecord& record) {
  const std::string name = Quoted(path.filename().string());
  std::error_code error;
  std::ifstream in;
  // Opening a pipe or a device could wait for ever.
  if (std::filesystem::is_regular_file(path, error)) in.open(path, std::ios::binary);
  if (!in.is_open()) {
    return Invalid("the frame {} cannot be read from {}: {}.", name,
                   Quoted(path.parent_path().string()),
                   error ? error.message() : "it is not a readable file");
  }
  return Read(in, name, record);
}

absl::Status FrameFileReader::Read(std::istream& in, const std::string& name, WireRecord& record) {
  constexpr int kJpegStart = 0xff;
  const int first = in.peek();
  if (first != kJpegStart) {
    ASSIGN_OR_RETURN(record.image,
                     first == 'Y' ? ReadY4m(in, name, planes_) : ReadPgm(in, name, bytes_));
    return absl::OkStatus();
  }
  const std::streamoff size = in.seekg(0, std::ios::end).tellg();
  if (size < 0 || std::cmp_greater(size, kMaxJpegBytes))
    return Invalid("the frame {} is larger than {} MiB.", name, kMaxJpegBytes >> 20);
  bytes_.resize(size);
  in.seekg(0).read(reinterpret_cast<char*>(bytes_.data()), size);
  const absl::StatusOr<Image> image = jpeg_.Decode(bytes_);
  RETURN_IF_ERROR(WithContext("the frame " + name, image.status()));
  record.image = *image;
  record.bytes = bytes_;
  return absl::OkStatus();
}

}  // namespace blinktrack
