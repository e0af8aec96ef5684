// Puts the flags into CLI11, and words its errors with a hint.
#include "frontend/command/flags.hpp"

#include <fmt/format.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

namespace amphi::detail {
namespace {

/// Such as " (it is an option of sim, run)", or nothing.
std::string owners_of(const std::string& option, CLI::App* parent) {
  if (parent == nullptr || !option.starts_with("--")) return {};
  const auto has_it = [&](CLI::App* command) { return command->get_option_no_throw(option) != nullptr; };
  std::vector<std::string> names;
  for (const CLI::App* command : parent->get_subcommands(has_it)) names.push_back(command->get_name());
  return names.empty() ? "" : fmt::format(" (it is an option of {})", fmt::join(names, ", "));
}

/// Names the first word that nothing took, and the innermost command that was reached.
std::string unexpected_word(CLI::App& program, const std::vector<std::string>& words, bool lacks_dashes) {
  CLI::App* command = &program;
  std::string name = program.get_name();
  while (!command->get_subcommands().empty()) {
    command = command->get_subcommands().front();
    name += ' ' + command->get_name();
  }
  std::vector<std::string> known;
  for (const CLI::App* inner : command->get_subcommands([](CLI::App*) { return true; }))
    known.push_back(inner->get_name());
  for (const CLI::Option* option : command->get_options()) known.push_back(option->get_name());
  const auto word = std::ranges::find_first_of(words, program.remaining(true));
  const std::string wrong = word != words.end() ? *word : words.back();
  std::string hint = owners_of(wrong, command->get_parent());
  if (hint.empty()) hint = suggestion(wrong, known);
  if (hint.empty() && lacks_dashes) hint = " (the program's own command goes after --)";
  return fmt::format("{}: {} was not expected{}; see --help", name, in_quotes(wrong), hint);
}

}  // namespace

Flags Flags::command(const std::string& name, const std::string& help) {
  if (command_->get_parent() != nullptr) command_->require_subcommand(1);
  CLI::App& added = *command_->add_subcommand(name, help);
  if (help.empty()) added.group("");
  return Flags(added);
}

void Flags::action(std::function<void()> action) { command_->callback(std::move(action)); }

void Flags::text(const std::string& name, const char* value, std::string& into, const std::string& help) {
  CLI::Option& added = *command_->add_option(name, into, help);
  added.type_name(value)->required(!name.starts_with('-'));
  if (help.empty()) added.group("");
}

void Flags::texts(const std::string& name, const char* value, std::vector<std::string>& into,
                  const char* help) {
  command_->add_option(name, into, help)->type_name(value);
}

void Flags::flag(const std::string& name, bool& into, const char* help) {
  command_->add_flag(name, into, help);
}

void Flags::quantity(const std::string& name, const char* value, double& into, Dimension dimension,
                     const char* help) {
  parsed(name, value, help, [&into, name, dimension](const std::string& word) {
    into = parse_quantity(word, dimension, {name}, "the value");
  });
}

void Flags::parsed(const std::string& name, const char* value, const char* help,
                   const std::function<void(const std::string&)>& parse) {
  command_->add_option(name)->description(help)->type_name(value)->each(parse);
}

void Flags::note_if_given(const std::string& name, bool& is_given) {
  command_->get_option(name)->each([&is_given](const std::string& /*word*/) { is_given = true; });
}

void Flags::require(const std::string& name) { command_->get_option(name)->required(); }

void Flags::exclude(const std::string& name, const std::string& other) {
  command_->get_option(name)->excludes(command_->get_option(other));
}

void Flags::need(const std::string& name, const std::string& other) {
  command_->get_option(name)->needs(command_->get_option(other));
}

void Flags::ignore_unknown_words() { command_->fallthrough(false)->allow_extras(); }

CommandLine::CommandLine(const std::string& program, const std::string& help, const std::string& version)
    : app_(std::make_unique<CLI::App>(help, program)) {
  app_->set_version_flag("--version", version);
  app_->require_subcommand(0, 1)->fallthrough();
}

CommandLine::~CommandLine() = default;

std::string CommandLine::parse(std::vector<std::string> words, Console& console) {
  if (const auto dashes = std::ranges::find(words, "--");
      dashes != words.end() && passed_on_.contains(words.front())) {
    passed_on_[words.front()]->assign(dashes + 1, words.end());
    words.erase(dashes, words.end());
  }
  try {
    app_->parse(std::vector<std::string>(words.rbegin(), words.rend()));
  } catch (const CLI::CallForVersion& version) {
    console.print(version.what());
    return {};
  } catch (const CLI::Success&) {
    console.print(trim(app_->help()));
    return {};
  } catch (const CLI::ExtrasError&) {
    const auto passed_on = passed_on_.find(words.front());
    throw InputError(
        unexpected_word(*app_, words, passed_on != passed_on_.end() && passed_on->second->empty()));
  } catch (const CLI::ParseError& error) {
    throw InputError(fmt::format("{}: {}; see --help", app_->get_name(), error.what()));
  }
  if (app_->get_subcommands().empty())
    throw InputError(fmt::format("{}\n\nName one of these.", trim(app_->help())));
  return app_->get_subcommands().front()->get_name();
}

}  // namespace amphi::detail
