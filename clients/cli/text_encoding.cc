#include "clients/cli/text_encoding.h"

#include <iconv.h>
#include <cstdint>

namespace blinktrack::cli {

std::optional<std::string> Utf8Of(std::string bytes) {
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);
  const bool wide = bytes.starts_with("\xff\xfe") || bytes.starts_with("\xfe\xff");
  iconv_t converter = iconv_open("UTF-8", wide ? "UTF-16" : "UTF-8");
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  size_t unread = bytes.size();
  size_t unused = text.size();
  iconv(converter, &from, &unread, &to, &unused);
  iconv_close(converter);
  text.resize(text.size() - unused);
  return unread == 0 ? std::optional(text) : std::nullopt;
}

}  // namespace blinktrack::cli
