// Shell completion: the scripts, and the candidates that they ask the program for.

#include <fmt/core.h>
#include <sys/time.h>

#include <set>

#include "clients/cli/command_line.h"
#include "clients/cli/output.h"

namespace blinktrack::cli {
namespace {

// The scripts quote what they are given, since names come from the server.
constexpr std::string_view kBashScript = R"sh(_blinktrack() {
  local words word
  read -ra words <<<"${COMP_LINE:0:COMP_POINT}"
  [[ ${COMP_LINE:COMP_POINT-1:1} == ' ' ]] && words+=('')
  COMPREPLY=()
  while IFS= read -r word; do
    COMPREPLY+=("$(printf %q "$word")")
    [[ $word == *= ]] && compopt -o nospace 2>/dev/null
  done < <("$1" __complete "${words[@]:1}" 2>/dev/null)
}
complete -o default -F _blinktrack blinktrack
)sh";

constexpr std::string_view kZshScript = R"sh(#compdef blinktrack
_blinktrack() {
  local found=(${(f)"$($words[1] __complete "${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  (($#found)) || { _files; return }
  compadd -S '' -- ${(M)found:#*=}
  compadd -- ${found:#*=}
}
if [[ $funcstack[1] == _blinktrack ]]; then _blinktrack; else compdef _blinktrack blinktrack; fi
)sh";

constexpr std::string_view kFishScript = R"sh(function __blinktrack_complete
    set -l words (commandline -opc)
    set -l last (commandline -ct)
    set -l found ($words[1] __complete $words[2..] "$last" 2>/dev/null)
    if set -q found[1]
        printf '%s\n' $found
    else
        __fish_complete_path "$last"
    end
end
complete -c blinktrack -f -a '(__blinktrack_complete)'
)sh";

// The words before the one being completed.
struct Typed {
  const CLI::App* command = nullptr;
  std::vector<std::string> global_options;
  std::vector<std::string> arguments;
  bool awaits_value = false;
};

Typed ReadTyped(const CLI::App& app, std::span<const std::string> words) {
  Typed typed;
  const CLI::Option* global = nullptr;
  for (const std::string& word : words) {
    const bool value = std::exchange(typed.awaits_value, false);
    if (!value && word.starts_with('-')) {
      const std::string name = word.substr(0, word.find('='));
      global = app.get_option_no_throw(name);
      const CLI::Option* option = global != nullptr || typed.command == nullptr
                                      ? global
                                      : typed.command->get_option_no_throw(name);
      typed.awaits_value = option != nullptr && option->get_expected_min() > 0 && name == word;
    }
    if (value || word.starts_with('-')) {
      if (global != nullptr) typed.global_options.push_back(word);
    } else if (typed.command != nullptr) {
      typed.arguments.push_back(word);
    } else if (const auto named = app.get_subcommands(
                   [&](const CLI::App* each) { return each->get_name() == word; });
               !named.empty()) {
      typed.command = named[0];
    }
  }
  return typed;
}

// The name of the argument that comes next, such as DEVICE.
std::string NextArgument(const Typed& typed) {
  const auto options = typed.command->get_options(&CLI::Option::get_positional);
  if (typed.arguments.size() < options.size())
    return options[typed.arguments.size()]->get_name(/*positional=*/true);
  return !options.empty() && options.back()->get_expected_max() > 1
             ? options.back()->get_name(/*positional=*/true)
             : "";
}

std::set<std::string> NamesInRoom(Client& client, const std::string& argument) {
  const v1::ListDevicesResponse room = client.ListDevices();
  std::set<std::string> names;
  for (const v1::Device& device : room.devices()) {
    names.insert(device.id());
    for (const v1::Output& output : device.outputs()) {
      if (argument == "SOURCE" || argument == "WHAT") names.insert(output.source());
    }
  }
  for (const v1::Wall& wall : room.walls()) {
    if (argument == "SOURCE" || argument == "WHAT") names.insert(wall.id());
  }
  if (argument == "WHAT") names.insert({"pointers", "blobs", "leds", "pose", "readings"});
  return names;
}

std::set<std::string> NamesInDevice(Client& client, const std::string& argument,
                                    std::span<const std::string> typed) {
  v1::GetSettingsRequest request;
  v1::GetSettingsResponse device;
  request.set_device(typed[0]);
  client.Call(&Client::Devices::GetSettings, request, device);
  std::set<std::string> names;
  for (const v1::Setting& setting : device.settings()) {
    if (argument == "SETTING" || argument == "VALUES")
      names.insert(setting.name() + (argument == "VALUES" ? "=" : ""));
  }
  for (const v1::Action& action : device.actions()) {
    if (argument == "ACTION") names.insert(action.name());
    if (argument != "ARGUMENTS" || action.name() != typed[1]) continue;
    for (const v1::Setting& each : action.arguments()) names.insert(each.name() + "=");
  }
  return names;
}

std::set<std::string> Candidates(CLI::App& app, CommandLine& line, Typed typed,
                                 const std::string& partial) {
  std::set<std::string> names;
  if (typed.awaits_value) return names;
  if (partial.starts_with('-')) {
    for (const CLI::App* level :
         {&std::as_const(app), typed.command != nullptr ? typed.command : &app}) {
      for (const CLI::Option* option : level->get_options()) {
        for (const std::string& name : option->get_lnames()) names.insert("--" + name);
      }
    }
    return names;
  }
  if (typed.command == nullptr) {
    for (const CLI::App* command : std::as_const(app).get_subcommands({}))
      names.insert(command->get_name());
    return names;
  }
  const std::string argument = NextArgument(typed);
  if (argument == "SHELL") return {"bash", "fish", "zsh"};
  if (argument == "PROCEDURE") return {"dip", "distance", "tilt", "turn"};
  if (argument.empty() || argument == "FILE") return names;

  // A server that does not answer must not hang the shell.
  const itimerval timeout = {.it_value = {.tv_sec = 2}};
  setitimer(ITIMER_REAL, &timeout, nullptr);
  app.parse(std::vector(typed.global_options.rbegin(), typed.global_options.rend()));
  Client client(line.server, line.access);
  if (argument == "DEVICE" || argument == "CAMERA" || argument == "SOURCE" || argument == "WHAT")
    return NamesInRoom(client, argument);
  return NamesInDevice(client, argument, typed.arguments);
}

}  // namespace

void PrintCompletionScript(const std::string& shell) {
  fmt::print("{}", shell == "bash" ? kBashScript : shell == "zsh" ? kZshScript : kFishScript);
}

void Complete(CLI::App& app, CommandLine& line, std::span<const std::string> words) try {
  for (const std::string& name :
       Candidates(app, line, ReadTyped(app, words.first(words.size() - 1)), words.back())) {
    if (name.starts_with(words.back())) PrintLine(Printable(name));
  }
} catch (const std::runtime_error& error) {
  fmt::print(stderr, "blinktrack: {}\n", Printable(error.what()));
}

}  // namespace blinktrack::cli
