// Reads CSV tables as spreadsheets save them, with quotes, title lines and blank rows. The delimiter may be a
// comma, a semicolon, a tab or a bar.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/support/inputs.hpp"
#include "core/support/numbers.hpp"

namespace amphi::detail {

/// The option by which a command that reads a table lets the user state its decimal mark.
inline constexpr const char* decimal_mark_option = "--decimal";

class CsvTable {
 public:
  struct Row {
    int line = 0;
    std::vector<std::string> cells;  ///< In the order in which the columns were asked for.
  };

  struct Form {
    /// The header is the first line that names all of these. Columns that are not asked for are ignored.
    std::vector<std::string> columns;
    /// Their cells follow those of `columns`, and are empty where the file has none.
    std::vector<std::string> optional;
    /// Those of either kind that may hold numbers, from which the decimal mark is found.
    std::vector<std::string> numeric;
    std::optional<DecimalMark> decimal_mark;  ///< If the user has stated it.
    /// Those that hold times. The heading of one may say more than its name, as "Start Time (ms)" does.
    std::vector<std::string> timed;
  };

  /// Warns of each line that it skips, unless that is blank or a comment.
  CsvTable(const TextFile& file, const Form& form, Inputs& inputs);

  std::span<const Row> rows() const { return rows_; }
  bool has_column(std::size_t column) const { return !headings_[column].empty(); }
  const std::string& heading(std::size_t column) const { return headings_[column]; }
  const std::string& column_name(std::size_t column) const { return columns_[column]; }
  Place place(const Row& row) const { return {file_name_, row.line}; }
  const Numbers& numbers() const { return numbers_; }
  double quantity(const Row& row, std::size_t column, Dimension dimension) const;

 private:
  void note_numbers(const std::vector<std::string>& numeric);

  std::string file_name_;
  std::vector<std::string> columns_;
  std::vector<std::string> headings_;
  std::vector<Row> rows_;
  Numbers numbers_;
};

/// Returns the text as one cell, quoted if need be. What a spreadsheet would take for a formula is marked as
/// text.
std::string csv_cell(std::string_view text);

}  // namespace amphi::detail
