// Options that several of the platform commands have.
#pragma once

#include <iostream>

#include "core/support/csv.hpp"
#include "core/support/output_file.hpp"
#include "frontend/command/flags.hpp"

namespace amphi::tools {

/// Gives a command the option --output, and the action of writing what `make` returns there. `make` is told the
/// path, which is empty for standard output.
inline void write_result(detail::Flags command, const detail::Inputs& inputs,
                         std::function<std::string(const std::string& path)> make) {
  const auto path = std::make_shared<std::string>();
  command.text("--output", "FILE", *path, "Where to write it (default: standard output)");
  command.action([path, &inputs, make = std::move(make)] {
    if (path->empty()) {
      std::cout << make(*path);
    } else {
      detail::require_writable(*path);
      const std::string result = make(*path);
      detail::refuse_overwriting_input(*path, "the output", inputs);
      detail::write_file(*path, result);
    }
  });
}

/// An option for a speed or a bandwidth, which no platform may have as 0.
inline void add_positive(detail::Flags command, const std::string& name, double& into,
                         detail::Dimension dimension, const std::string& help) {
  const char* value = dimension == detail::Dimension::none ? "NUMBER" : "RATE";
  command.parsed(name, value, help.c_str(), [&into, name, dimension](const std::string& word) {
    into = detail::parse_quantity(word, dimension, {name}, "the value");
    if (into == 0) detail::Place{name}.fail("the value must be above 0");
  });
}

/// The option that settles a table whose numbers do not show their decimal mark.
inline void add_decimal_mark(detail::Flags command, std::optional<detail::DecimalMark>& into) {
  const char* help = "The table's decimal mark, point or comma (default: what its numbers show)";
  command.parsed(detail::decimal_mark_option, "MARK", help, [&into](const std::string& word) {
    const std::string mark = detail::lower(word);
    if (mark != "point" && mark != "comma" && mark != "." && mark != ",")
      detail::Place{detail::decimal_mark_option}.fail(detail::in_quotes(word) + " is not point or comma");
    into = mark == "point" || mark == "." ? detail::DecimalMark::point : detail::DecimalMark::comma;
  });
}

}  // namespace amphi::tools
