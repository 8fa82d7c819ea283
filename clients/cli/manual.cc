// `blinktrack manual`: prints the manual page in roff.

#include <fmt/core.h>

#include <sstream>

#include "clients/cli/command_line.h"

namespace blinktrack::cli {
namespace {

std::string Roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    escaped += letter == '-'    ? "\\-"
               : letter == '\\' ? "\\e"
               : letter == '\'' ? "\\(aq"
                                : std::string(1, letter);
  }
  return escaped;
}

void PrintItem(std::string_view name, std::string_view meaning) {
  fmt::print(".TP\n\\fB{}\\fR\n{}\n", Roff(name), Roff(meaning));
}

void PrintOptions(const CLI::App& app) {
  for (const CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr() && app.get_parent() != nullptr) continue;
    std::string name = option->get_name(/*positional=*/false, /*all_options=*/true);
    if (name.empty()) name = option->get_name(/*positional=*/true);
    if (option->nonpositional() && option->get_expected_min() > 0)
      name += " " + option->get_type_name().substr(0, option->get_type_name().find(":POS"));
    PrintItem(name, option->get_description() +
                        (option->get_envname().empty() ? "" : " (" + option->get_envname() + ")"));
  }
}

void PrintExamples(const CLI::App& app) {
  fmt::print(".PP\n.nf\n");
  std::istringstream lines(app.get_footer());
  for (std::string line; std::getline(lines, line);) fmt::print("{}\n", Roff(line));
  fmt::print(".fi\n");
}

}  // namespace

void PrintManual(const CLI::App& app) {
  fmt::print(
      ".TH BLINKTRACK 1 \"\" \"blinktrack " BLINKTRACK_VERSION
      "\"\n"
      ".SH NAME\nblinktrack \\- watch and control a blinktrack server\n"
      ".SH SYNOPSIS\n\\fBblinktrack\\fR [\\fIOPTION\\fR...] \\fICOMMAND\\fR [\\fIARGUMENT\\fR...]\n"
      ".SH OPTIONS\n");
  PrintOptions(app);
  fmt::print(".SH COMMANDS\n");
  for (const CLI::App* command : app.get_subcommands({})) {
    fmt::print(".SS {}\n{}.\n", command->get_name(), Roff(command->get_description()));
    PrintOptions(*command);
    PrintExamples(*command);
  }
  fmt::print(".SH ENVIRONMENT\n");
  PrintItem("BLINKTRACK_TOKEN", "The bearer token");
  PrintItem("NO_COLOR", "Turns colours off");
  fmt::print(".SH EXIT STATUS\n");
  for (const auto& [code, meaning] :
       {std::pair(kSuccess, "Done"),
        {kRefused, "The server refused the request, or the doctor found a problem"},
        {kBadUsage, "The command line is wrong"},
        {kUnavailable, "The server or the device is unavailable"},
        {kInterrupted, "Interrupted"}})
    PrintItem(std::to_string(code), meaning);
}

}  // namespace blinktrack::cli
