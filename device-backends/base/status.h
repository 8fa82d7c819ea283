// Helpers and early-return macros for absl::Status and absl::StatusOr.
#pragma once

#include <fmt/core.h>

#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace blinktrack {

// Debian's absl::string_view is not the standard one, and fmt cannot print it.
inline std::string MessageOf(const absl::Status& status) { return std::string(status.message()); }

// Puts "context: " before an error's message.
inline absl::Status WithContext(std::string_view context, const absl::Status& status) {
  if (status.ok()) return status;
  return {status.code(), fmt::format("{}: {}", context, MessageOf(status))};
}

template <typename... Args>
absl::Status Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return absl::InvalidArgumentError(fmt::format(format, std::forward<Args>(args)...));
}

}  // namespace blinktrack

#define RETURN_IF_ERROR(expression) \
  if (absl::Status status_ = (expression); !status_.ok()) return status_

#define BLINKTRACK_JOIN_EXPANDED(a, b) a##b
#define BLINKTRACK_JOIN(a, b) BLINKTRACK_JOIN_EXPANDED(a, b)
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define BLINKTRACK_ASSIGN_OR_RETURN(result, target, expression) \
  auto result = (expression);                                   \
  if (!result.ok()) return std::move(result).status();          \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define ASSIGN_OR_RETURN(target, ...) \
  BLINKTRACK_ASSIGN_OR_RETURN(BLINKTRACK_JOIN(result_, __LINE__), target, (__VA_ARGS__))
