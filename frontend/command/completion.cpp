// Writes completion scripts. Each finds the command that the words so far name, as a path such as
// "/platform/info", and offers what can follow it. The words after "--" are another program's.
#include "frontend/command/completion.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>

#include "core/support/inputs.hpp"
#include "core/support/text.hpp"
#include "process/command.hpp"

namespace amphi::detail {
namespace {

/// In the three scripts, {name} is the program, {function} a name made of it, {paths} those of its commands,
/// and {offers} has a part for each command.
constexpr std::string_view bash_script = R"(# Completion for bash, written by --completion.
{function}() {{
  local at= word commands= options= current=${{COMP_WORDS[COMP_CWORD]}}
  COMPREPLY=()
  for word in "${{COMP_WORDS[@]:1:COMP_CWORD-1}}"; do
    [[ $word == -- ]] && return 0
    [[ " {paths} " == *" $at/$word "* ]] && at+=/$word
  done
  case $at in
{offers}  esac
  [[ $current == -* ]] && commands=$options
  [[ ${{COMP_WORDS[COMP_CWORD-1]}} == --completion ]] && commands='bash zsh fish'
  mapfile -t COMPREPLY < <(compgen -W "$commands" -- "$current")
}}
complete -o default -F {function} {name})";

constexpr std::string_view zsh_script = R"(#compdef {name}
# Completion for zsh, written by --completion.
{function}() {{
  local at= word
  local -a offers flags
  for word in "${{(@)words[2,CURRENT-1]}}"; do
    [[ $word == -- ]] && {{ _files; return }}
    [[ " {paths} " == *" $at/$word "* ]] && at+=/$word
  done
  case $at in
{offers}  esac
  [[ $words[CURRENT] == -* ]] && offers=("${{flags[@]}}")
  [[ $words[CURRENT-1] == --completion ]] && offers=(bash zsh fish)
  if (( $#offers )); then _describe word offers; else _files; fi
}}
compdef {function} {name}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then {function}; fi)";

constexpr std::string_view fish_script = R"(# Completion for fish, written by --completion.
function {function}
  set -l at ''
  for word in (commandline -opc)[2..-1]
    test "$word" = --; and return 1
    contains -- "$at/$word" {paths}; and set at "$at/$word"
  end
  test "$at" = "$argv[1]"
end
{offers}complete -c {name} -n {function} -l completion -x -a 'bash zsh fish')";

struct CommandAtPath {
  std::string path;
  const Usage* command;
};

void list_commands(const Usage& command, const std::string& path, std::vector<CommandAtPath>& into) {
  into.push_back({path, &command});
  for (const Usage& inner : command.commands) list_commands(inner, path + '/' + inner.name, into);
}

std::string bash_offers(const CommandAtPath& at) {
  std::vector<std::string> commands;
  std::vector<std::string> options;
  commands.reserve(at.command->commands.size());
  for (const Usage& inner : at.command->commands) commands.push_back(inner.name);
  for (const Usage::Option& option : at.command->options)
    options.insert(options.end(), option.names.begin(), option.names.end());
  return fmt::format("    '{}') commands='{}' options='{}' ;;\n", at.path, fmt::join(commands, " "),
                     fmt::join(options, " "));
}

std::string zsh_offers(const CommandAtPath& at) {
  Command commands;
  Command options;
  for (const Usage& inner : at.command->commands) commands.push_back(inner.name + ':' + inner.help);
  for (const Usage::Option& option : at.command->options) {
    for (const std::string& name : option.names) options.push_back(name + ':' + option.help);
  }
  return fmt::format("    '{}')\n      offers=({})\n      flags=({}) ;;\n", at.path, shell_line(commands),
                     shell_line(options));
}

/// `opening` is the start of a line that completes the program.
std::string fish_offers(const CommandAtPath& at, const std::string& opening) {
  std::string lines;
  for (const Usage& inner : at.command->commands)
    lines += fmt::format("{} -f -a {} -d {}\n", opening, inner.name, shell_word(inner.help));
  for (const Usage::Option& option : at.command->options) {
    lines += opening;
    for (const std::string& name : option.names)
      lines += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
    lines += fmt::format("{} -d {}\n", option.value.empty() ? "" : " -r", shell_word(option.help));
  }
  return lines;
}

}  // namespace

std::string completion_script(const Usage& program, const std::string& shell) {
  const std::string name = shell_line({program.name});
  std::string function = "_complete_" + program.name;
  std::ranges::replace_if(function, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  std::vector<CommandAtPath> commands;
  list_commands(program, "", commands);

  const auto fill = [&](std::string_view script, const auto& offers_of) {
    std::string paths;
    std::string offers;
    for (const CommandAtPath& at : commands) {
      paths += (paths.empty() ? "" : " ") + at.path;
      offers += offers_of(at);
    }
    return fmt::format(fmt::runtime(script), fmt::arg("name", name), fmt::arg("function", function),
                       fmt::arg("paths", paths), fmt::arg("offers", offers));
  };
  if (lower(shell) == "bash") return fill(bash_script, bash_offers);
  if (lower(shell) == "zsh") return fill(zsh_script, zsh_offers);
  if (lower(shell) != "fish") Place{"--completion"}.fail(in_quotes(shell) + " is not bash, zsh or fish");
  return fill(fish_script, [&](const CommandAtPath& at) {
    return fish_offers(at, fmt::format("complete -c {} -n '{} {}'", name, function, at.path));
  });
}

}  // namespace amphi::detail
