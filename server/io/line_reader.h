// Reads a text file line by line, in bounded memory. It accepts UTF-8 or UTF-16, with or without a
// byte-order mark, and LF, CRLF or CR line ends.
#pragma once

#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "device-backends/base/status.h"

namespace blinktrack {

class LineReader {
 public:
  static constexpr size_t kMaxLineBytes = 4 << 20;

  // "-" is standard input.
  static absl::StatusOr<LineReader> Open(const std::filesystem::path& path);

  // The next line in UTF-8 without its end, valid until the next call, or nothing after the last.
  absl::StatusOr<std::optional<std::string_view>> Next();

  const std::string& name() const { return name_; }
  // "file:line" of the latest line.
  std::string place() const;
  // From 0 to 1, unless the length is unknown, as for a pipe.
  std::optional<double> progress() const;

 private:
  using File = std::unique_ptr<FILE, int (*)(FILE*)>;
  enum class Encoding : uint8_t { kUtf8, kUtf16Little, kUtf16Big };

  LineReader(std::string name, File file);

  int NextByte();
  int NextUnit();
  void Append(int unit);

  std::string name_;
  File file_;
  std::string peeked_;  // Bytes read to find the encoding, and not yet used.
  Encoding encoding_ = Encoding::kUtf8;
  bool after_return_ = false;
  size_t line_number_ = 0;
  std::string line_;
};

// A whole text file of up to 4 MiB, in UTF-8 with "\n" line ends.
absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& path);

}  // namespace blinktrack
