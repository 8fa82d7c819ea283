#include "clients/cli/output.h"

#include <fmt/core.h>
#include <google/protobuf/util/json_util.h>

#include <fmt/format.h>
#include <unistd.h>
#include <algorithm>
#include <cstdio>

namespace blinktrack::cli {

std::string JsonOf(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.always_print_primitive_fields = true;
  std::string json;
  std::ignore = google::protobuf::util::MessageToJsonString(message, &json, options);
  return json;
}

bool PrintLine(std::string_view line) {
  return std::fwrite(line.data(), 1, line.size(), stdout) == line.size() &&
         std::fputc('\n', stdout) != EOF && std::fflush(stdout) == 0;
}

std::string Printable(std::string_view text) {
  std::string printable;
  for (const unsigned char byte : text) {
    const bool high_control = printable.ends_with('\xc2') && byte >= 0x80 && byte < 0xa0;
    if (high_control) printable.pop_back();
    printable += byte < ' ' || byte == 0x7f || high_control ? '?' : static_cast<char>(byte);
  }
  return printable;
}

void ShowStatus(const std::string& line) {
  // A line that wrapped could not be cleared again.
  if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "\r\x1b[K\x1b[?7l{}\x1b[?7h", line);
}

void ShowProgress(const v1::RunActionResponse& response) {
  const v1::Progress& progress = response.progress();
  ShowStatus(response.has_progress() ? fmt::format("{:3.0f} % {}", 100 * progress.fraction(),
                                                   Printable(progress.message()))
                                     : "");
}

std::string RatesOf(const google::protobuf::RepeatedPtrField<v1::Output>& outputs) {
  std::vector<std::string> rates;
  for (const v1::Output& output : outputs) {
    // A part's source is ID/PART.
    const std::string part = output.source() == outputs[0].source()
                                 ? ""
                                 : output.source().substr(output.source().rfind('/') + 1) + " ";
    if (output.rate_hz() > 0 || rates.empty())
      rates.push_back(fmt::format("{}{} {:.0f} Hz", part, output.kind(), output.rate_hz()));
  }
  return fmt::to_string(fmt::join(rates, ", "));
}

std::string ClockNoteOf(const v1::ListDevicesResponse& room) {
  return fmt::format(
      "the server's system clock was set back, so its samples are {:.3f} s ahead of that. Restart "
      "it.",
      room.clock_ahead_seconds());
}

void PrintTable(const std::vector<std::vector<std::string>>& rows) {
  std::vector<size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  for (const auto& row : rows) {
    std::string line;
    for (size_t i = 0; i < row.size(); ++i) {
      line += fmt::format("{:{}}", Printable(row[i]), widths[i] + 2);
    }
    PrintLine(line.substr(0, line.find_last_not_of(' ') + 1));
  }
}

}  // namespace blinktrack::cli
