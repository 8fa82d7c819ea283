#include "server/io/line_reader.h"

#include <sys/stat.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace blinktrack {
namespace {

constexpr size_t kMaxTextFileBytes = 4 << 20;

absl::Status CannotRead(const std::string& name, int error) {
  const bool has_tilde = name.starts_with('~') || name.find("/~") != std::string::npos;
  return Invalid("{} cannot be read: {}.{}", name, std::generic_category().message(error),
                 has_tilde ? " This ~ is not expanded, so write the whole path." : "");
}

}  // namespace

absl::StatusOr<LineReader> LineReader::Open(const std::filesystem::path& path) {
  if (path == "-") return LineReader("standard input", File(stdin, [](FILE*) { return 0; }));
  File file(std::fopen(path.c_str(), "rbe"), std::fclose);
  if (!file) return CannotRead(path.string(), errno);
  return LineReader(path.string(), std::move(file));
}

LineReader::LineReader(std::string name, File file)
    : name_(std::move(name)), file_(std::move(file)), peeked_(3, '\0') {
  peeked_.resize(std::fread(peeked_.data(), 1, peeked_.size(), file_.get()));
  if (peeked_.size() < 2) return;
  // With no byte-order mark, a zero byte reveals UTF-16: all our files start with ASCII.
  if (peeked_.starts_with("\xff\xfe") || (peeked_[0] != 0 && peeked_[1] == 0)) {
    encoding_ = Encoding::kUtf16Little;
  } else if (peeked_.starts_with("\xfe\xff") || (peeked_[0] == 0 && peeked_[1] != 0)) {
    encoding_ = Encoding::kUtf16Big;
  }
  for (const std::string_view mark : {"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"}) {
    if (peeked_.starts_with(mark)) peeked_.erase(0, mark.size());
  }
}

absl::StatusOr<std::optional<std::string_view>> LineReader::Next() {
  line_.clear();
  ++line_number_;
  for (int unit = NextUnit(); unit != EOF; unit = NextUnit()) {
    if (std::exchange(after_return_, unit == '\r') && unit == '\n') continue;
    if (unit == '\n' || unit == '\r') return line_;
    if (unit == 0) return Invalid("{}: this is not a text file: it holds a zero byte.", place());
    if (line_.size() >= kMaxLineBytes) {
      return Invalid("{}: the line is longer than {} MiB.", place(), kMaxLineBytes >> 20);
    }
    Append(unit);
  }
  if (std::ferror(file_.get()) != 0) return CannotRead(name_, errno);
  if (line_.empty()) return std::nullopt;
  return line_;
}

std::string LineReader::place() const { return fmt::format("{}:{}", name_, line_number_); }

std::optional<double> LineReader::progress() const {
  struct stat file{};
  if (fstat(fileno(file_.get()), &file) != 0 || !S_ISREG(file.st_mode) || file.st_size == 0)
    return std::nullopt;
  return static_cast<double>(ftello(file_.get())) / static_cast<double>(file.st_size);
}

int LineReader::NextByte() {
  if (peeked_.empty()) return getc_unlocked(file_.get());  // NOLINT(concurrency-mt-unsafe)
  const int byte = static_cast<unsigned char>(peeked_[0]);
  peeked_.erase(0, 1);
  return byte;
}

int LineReader::NextUnit() {
  const int first = NextByte();
  if (encoding_ == Encoding::kUtf8 || first == EOF) return first;
  const int second = NextByte();
  if (second == EOF) return EOF;
  return encoding_ == Encoding::kUtf16Little ? second << 8 | first : first << 8 | second;
}

void LineReader::Append(int unit) {
  if (encoding_ == Encoding::kUtf8 || unit < 0x80) {
    line_ += static_cast<char>(unit);
    return;
  }
  int code = unit;
  if ((unit & 0xfc00) == 0xd800) code = 0x10000 + ((unit & 0x3ff) << 10 | (NextUnit() & 0x3ff));
  const int trailing = 1 + static_cast<int>(code >= 0x800) + static_cast<int>(code >= 0x10000);
  line_ += static_cast<char>((0xff80 >> trailing & 0xff) | code >> 6 * trailing);
  for (int i = trailing - 1; i >= 0; --i) line_ += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

absl::StatusOr<std::string> ReadTextFile(const std::filesystem::path& path) {
  ASSIGN_OR_RETURN(LineReader reader, LineReader::Open(path));
  std::string text;
  while (text.size() <= kMaxTextFileBytes) {
    ASSIGN_OR_RETURN(const std::optional<std::string_view> line, reader.Next());
    if (!line) return text;
    text.append(*line).push_back('\n');
  }
  return Invalid("{} is larger than {} MiB. Is it the right file?", path.string(),
                 kMaxTextFileBytes >> 20);
}

}  // namespace blinktrack
