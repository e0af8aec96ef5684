// The reader of numbers for every input. A file has one decimal mark, which is found from all of its numbers.
// docs/formats.md states the rules for users.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "core/support/units.hpp"

namespace amphi::detail {

struct Numeral;

enum class DecimalMark : std::uint8_t { point, comma };

/// The numbers of one file. Note them all, and then read them.
class Numbers {
 public:
  /// What is known of a file apart from its numbers.
  struct Hints {
    /// Between the cells of a row. Spreadsheets write semicolons where the decimal mark is a comma.
    char delimiter = ' ';
    /// The option that states the decimal mark, if the command has one, and what it says.
    const char* option = nullptr;
    std::optional<DecimalMark> stated;
  };

  explicit Numbers(std::string file) : file_(std::move(file)) {}
  Numbers(std::string file, Hints hints) : file_(std::move(file)), hints_(hints) {}

  /// Learns from a number, with or without a unit, and ignores any other text. Throws InputError if an earlier
  /// number had the other decimal mark.
  void note(std::string_view text, int line);
  /// The one that was stated, or that a number has shown.
  std::optional<DecimalMark> decimal_mark() const;

  /// Reads a number of either sign that has no unit. An error names the line, and calls the value `what`.
  double number(std::string_view text, int line, std::string_view what) const;
  /// Reads a number that is not negative, and returns it in base units: "125 MB/s" is 1.25e8.
  double quantity(std::string_view text, Dimension dimension, int line, std::string_view what) const;

 private:
  struct Example {
    DecimalMark mark;
    std::string text;
    int line;
  };
  struct Cell {
    std::string_view text;
    int line;
    std::string_view what;
  };

  double value_of(const Numeral& numeral, const Cell& cell, bool is_count) const;
  std::optional<DecimalMark> usual_mark(const Numeral& numeral, std::string_view text, bool is_count) const;
  [[noreturn]] void refuse_other_mark(const Cell& cell) const;
  [[noreturn]] void refuse(const Cell& cell, std::string_view cause) const;

  std::string file_;
  Hints hints_;
  std::optional<Example> example_;  ///< The first number that showed the decimal mark.
};

}  // namespace amphi::detail
