#include "device-backends/base/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"

namespace blinktrack {
namespace {

constexpr size_t kMaxQuotationBytes = 80;

size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t change = absl::ascii_tolower(letter) == absl::ascii_tolower(b[j - 1]) ? 0 : 1;
      diagonal = std::exchange(row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + change}));
    }
  }
  return row.back();
}

}  // namespace

std::string Quoted(std::string_view text) {
  return fmt::format("{:?}{}", text.substr(0, kMaxQuotationBytes),
                     text.size() > kMaxQuotationBytes ? "..." : "");
}

std::string AsciiOf(std::string text) {
  std::ranges::replace_if(text, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
  return text;
}

std::string Listed(std::span<const std::string> items, std::string_view last_word) {
  if (items.size() < 2) return items.empty() ? "" : items[0];
  return fmt::format("{} {} {}", fmt::join(items.first(items.size() - 1), ", "), last_word,
                     items.back());
}

std::string Suggestion(std::string_view unknown, std::span<const std::string> known) {
  if (known.empty()) return "There are none.";
  unknown = unknown.substr(0, kMaxQuotationBytes);
  const auto distance = [&](const std::string& name) { return EditDistance(unknown, name); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  if (distance(nearest) <= (nearest.size() + 1) / 3) {
    return fmt::format("Did you mean {}?", Quoted(nearest));
  }
  return fmt::format("Use {}.", Listed(known, "or"));
}

std::string PercentEncoded(std::string_view text, bool (*is_plain)(unsigned char)) {
  std::string encoded;
  for (const unsigned char byte : text)
    encoded +=
        is_plain(byte) ? std::string(1, static_cast<char>(byte)) : fmt::format("%{:02X}", byte);
  return encoded;
}

std::string PercentDecoded(std::string_view text) {
  std::string decoded;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool escaped = text[i] == '%' && i + 2 < text.size() &&
                         absl::ascii_isxdigit(text[i + 1]) && absl::ascii_isxdigit(text[i + 2]);
    decoded += escaped
                   ? static_cast<char>(std::stoi(std::string(text.substr(i + 1, 2)), nullptr, 16))
                   : text[i];
    if (escaped) i += 2;
  }
  return decoded;
}

}  // namespace blinktrack
