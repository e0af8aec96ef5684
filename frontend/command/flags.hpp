// Command lines, whose values are read by the same rules as those in files. Only flags.cpp compiles CLI11.
#pragma once

#include <fmt/core.h>

#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/support/console.hpp"
#include "core/support/integers.hpp"
#include "core/support/text.hpp"
#include "core/support/units.hpp"

namespace CLI {  // NOLINT(readability-identifier-naming): the library's own name
class App;
}

namespace amphi::detail {

/// Declares the options of one command. A name without dashes is a positional argument, and an empty
/// `help` hides an option.
class Flags {
 public:
  explicit Flags(CLI::App& command) : command_(&command) {}

  /// A command under this one. An empty `help` hides it.
  Flags command(const std::string& name, const std::string& help);
  /// Runs once all words are read, if they name this command.
  void action(std::function<void()> action);

  void text(const std::string& name, const char* value, std::string& into, const std::string& help);
  void texts(const std::string& name, const char* value, std::vector<std::string>& into, const char* help);
  void flag(const std::string& name, bool& into, const char* help);
  void quantity(const std::string& name, const char* value, double& into, Dimension dimension,
                const char* help);
  void parsed(const std::string& name, const char* value, const char* help,
              const std::function<void(const std::string&)>& parse);

  /// `into` is an integer, or an optional one.
  template <class Target, class Integer = decltype(std::optional(std::declval<Target>()))::value_type>
  void whole(const std::string& name, Target& into, std::type_identity_t<Integer> low, const char* help,
             std::type_identity_t<Integer> high = std::numeric_limits<Integer>::max()) {
    parsed(name, "N", help, [&into, name, low, high](const std::string& word) {
      const std::optional<Integer> value = parse_integer(word, low, high);
      if (!value)
        Place{name}.fail(fmt::format("{} is not a whole number from {} to {}", in_quotes(word), low, high));
      const Integer number = *value;
      into = number;
    });
  }

  void note_if_given(const std::string& name, bool& is_given);
  void require(const std::string& name);
  void exclude(const std::string& name, const std::string& other);
  void need(const std::string& name, const std::string& other);
  void ignore_unknown_words();

 private:
  CLI::App* command_;
};

class CommandLine {
 public:
  CommandLine(const std::string& program, const std::string& help, const std::string& version);
  ~CommandLine();

  Flags command(const std::string& name, const std::string& help) { return Flags(*app_).command(name, help); }
  /// For the command of that name, the words after "--" go here as they are.
  void pass_on(const std::string& name, std::vector<std::string>& into) { passed_on_[name] = &into; }
  /// Runs the action of the command that the words name, and returns that name. Empty after printing the help
  /// or the version. Throws InputError.
  std::string parse(std::vector<std::string> words, Console& console);

 private:
  std::unique_ptr<CLI::App> app_;
  std::map<std::string, std::vector<std::string>*> passed_on_;
};

}  // namespace amphi::detail
