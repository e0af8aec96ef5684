// Writes a manual page with a section for each of a program's commands.
#include "frontend/command/manual_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "frontend/command/version.hpp"

namespace amphi::detail {
namespace {

constexpr std::string_view closing_sections = R"(.SH EXIT STATUS
.TP
.B 0
Nothing failed.
.TP
.B 1
The program is wrong.
.TP
.B 2
The input is wrong.
.TP
.B 3
The machines or the launcher failed, or an output could not be written.
.TP
.B 130
A signal interrupted the command.
.SH SEE ALSO
Amphi's manual begins at
.IR share/doc/amphi/README.md ,
under the prefix where Amphi is installed.)";

/// Text that roff shows as it is, so that it can be pasted into a shell.
std::string roff(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (c == '\\') {
      escaped += "\\e";
    } else if (c == '-') {
      escaped += "\\-";
    } else if (c == '\'') {
      escaped += "\\(aq";
    } else if (c == '"') {
      escaped += "\\(dq";
    } else if (c == '\n') {
      escaped += "\n.br\n";
    } else {
      if (c == '.' && (escaped.empty() || escaped.back() == '\n')) escaped += "\\&";
      escaped += c;
    }
  }
  return escaped;
}

std::string roff_option(const Usage::Option& option) {
  const std::string names = roff(fmt::format("{}", fmt::join(option.names, ", ")));
  if (option.value.empty()) return fmt::format(R"(\fB{}\fR)", names);
  return fmt::format(R"(\fB{}\fR \fI{}\fR)", names, roff(option.value));
}

std::string synopses(const Usage& command, const std::string& words) {
  std::string lines;
  for (const Usage& inner : command.commands) lines += synopses(inner, words + ' ' + inner.name);
  if (!lines.empty()) return lines;
  lines = fmt::format(R"(\fB{}\fR)", roff(words));
  for (const Usage::Argument& argument : command.arguments) {
    const std::string shown =
        fmt::format(R"(\fI{}\fR{})", roff(argument.name), argument.is_repeated ? "..." : "");
    lines += argument.is_required ? ' ' + shown : " [" + shown + ']';
  }
  for (const Usage::Option& option : command.options) {
    if (option.is_required) lines += ' ' + roff_option(option);
  }
  return lines + " [\\fIOPTION\\fR...]\n.br\n";
}

std::string command_sections(const Usage& command, const std::string& words) {
  std::string text;
  for (const Usage& inner : command.commands) {
    const std::string inner_words = words + ' ' + inner.name;
    text += fmt::format(".SS \"{}\"\n{}\n", roff(inner_words), roff(inner.help));
    for (const Usage::Argument& argument : inner.arguments)
      text += fmt::format(".TP\n\\fI{}\\fR\n{}\n", roff(argument.name), roff(argument.help));
    for (const Usage::Option& option : inner.options) {
      // Every command has --help, so it is listed once.
      if (option.names.back() != "--help")
        text += fmt::format(".TP\n{}\n{}\n", roff_option(option), roff(option.help));
    }
    text += command_sections(inner, inner_words);
  }
  return text;
}

}  // namespace

std::string manual_page(const Usage& program) {
  const std::string name = roff(program.name);
  std::string page =
      fmt::format(".TH \"{}\" 1 \"\" \"Amphi {}\" \"User Commands\"\n.nh\n.ad l\n", name, version());
  page += fmt::format(".SH NAME\n{} \\- {}\n", name,
                      roff(program.help.substr(0, program.help.find_first_of(".\n"))));
  page += ".SH SYNOPSIS\n" + synopses(program, program.name);
  page += fmt::format(".SH DESCRIPTION\n{}\n.SH OPTIONS\n", roff(program.help));
  for (const Usage::Option& option : program.options)
    page += fmt::format(".TP\n{}\n{}\n", roff_option(option), roff(option.help));
  return fmt::format("{}.SH COMMANDS\n{}{}", page, command_sections(program, program.name), closing_sections);
}

}  // namespace amphi::detail
