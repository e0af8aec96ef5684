// Finds a table's header and delimiter, and cuts its rows into cells.
#include "core/support/csv.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <optional>

#include "core/support/limits.hpp"
#include "core/support/lines.hpp"
#include "core/support/numeral.hpp"
#include "core/support/text.hpp"
#include "core/support/time_heading.hpp"

namespace amphi::detail {
namespace {

bool starts_formula(std::string_view text) { return text.find_first_of("=+-@\t\r") == 0; }

/// Cuts text into records as in RFC 4180 (Shafranovich, 2005), but with any delimiter.
class Records {
 public:
  Records(const TextFile& file, char delimiter) : file_(&file), rest_(file.text), delimiter_(delimiter) {}

  bool done() const { return rest_.empty(); }
  int line() const { return line_; }
  char delimiter() const { return delimiter_; }
  std::string_view next_line() const { return trim(rest_.substr(0, rest_.find('\n'))); }

  /// Returns the cells of the next record up to the last that is not empty, or nothing if a quote does not
  /// close within the limit of a line.
  std::optional<std::vector<std::string>> next() {
    const int first_line = line_;
    const std::size_t size_before = rest_.size();
    std::vector<std::string> cells;
    std::string cell;
    std::size_t column = 0;
    bool in_quote = false;
    while (!rest_.empty()) {
      if (size_before - rest_.size() > limits::max_line_bytes) {
        if (in_quote && line_ > first_line) return std::nullopt;
        refuse_long_line({file_->name, first_line});
      }
      const char c = take();
      if (c == '"' && in_quote && rest_.starts_with('"')) {
        cell += take();
      } else if (c == '"' && (in_quote || trim(cell).empty())) {
        in_quote = !in_quote;
      } else if (c == delimiter_ && !in_quote) {
        keep(cell, column++, cells);
      } else if (c == '\n' && !in_quote) {
        break;
      } else if (!cell.empty() || c != ' ') {
        cell += c;
      }
    }
    if (in_quote) return std::nullopt;
    keep(cell, column, cells);
    if (column >= limits::max_columns)
      Place{file_->name, first_line}.fail(
          fmt::format("this row is over the limit of {} cells", limits::max_columns));
    return cells;
  }

 private:
  char take() {
    const char c = rest_.front();
    rest_.remove_prefix(1);
    if (c == '\n') ++line_;
    return c;
  }

  static void keep(std::string& cell, std::size_t column, std::vector<std::string>& cells) {
    if (cell.empty()) return;
    std::string_view text = trim(cell);
    if (text.starts_with('\'') && starts_formula(text.substr(1))) text.remove_prefix(1);  // Undoes csv_cell.
    if (!text.empty() && column < limits::max_columns) {
      cells.resize(column);
      cells.emplace_back(text);
    }
    cell.clear();
  }

  const TextFile* file_;
  std::string_view rest_;
  char delimiter_;
  int line_ = 1;
};

struct Header {
  int line;
  Records body;
  std::vector<std::string> cells;
  std::vector<std::size_t> positions;
};

/// Returns the index of the cell that names `column`, or the number of cells if none does. "Src Site" and
/// "srcSite" both name src_site.
std::size_t position_of(const std::string& column, const std::vector<std::string>& cells,
                        const CsvTable::Form& form, const Place& place) {
  const auto joined = [](std::string words) {
    std::erase_if(words, [](char c) { return c == '_' || c == ' ' || c == '-'; });
    return words;
  };
  const std::string letters = joined(column);
  const auto named = [&](const std::string& cell) {
    if (letters.size() == column.size()) return equal_ignoring_case(cell, column);
    return cell.size() >= letters.size() && equal_ignoring_case(joined(cell), letters);
  };
  if (std::ranges::count_if(cells, named) > 1) place.fail("two columns are named " + in_quotes(column));
  auto found = std::ranges::find_if(cells, named);
  if (found == cells.end() && std::ranges::count(form.timed, column) > 0) {
    const auto timed = [&](const std::string& cell) { return unit_in_time_heading(cell, column).has_value(); };
    if (std::ranges::count_if(cells, timed) == 1) found = std::ranges::find_if(cells, timed);
  }
  return static_cast<std::size_t>(found - cells.begin());
}

Header find_header(const TextFile& file, const CsvTable::Form& form) {
  const std::vector<std::string>& columns = form.columns;
  Place closest{file.name, 1};
  std::vector<std::string> fewest_missing(columns.begin(), columns.end());
  for (const char delimiter : {',', ';', '\t', '|'}) {
    for (Records records(file, delimiter); !records.done() && records.line() <= limits::max_title_lines;) {
      const Place place{file.name, records.line()};
      const std::optional<std::vector<std::string>> cells = records.next();
      if (!cells) break;
      std::vector<std::size_t> positions;
      std::vector<std::string> missing;
      for (const std::string& column : columns) {
        positions.push_back(position_of(column, *cells, form, place));
        if (positions.back() == cells->size()) missing.push_back(column);
      }
      if (missing.empty()) {
        for (const std::string& column : form.optional)
          positions.push_back(position_of(column, *cells, form, place));
        return {place.line, records, *cells, positions};
      }
      if (missing.size() < fewest_missing.size()) std::tie(closest, fewest_missing) = std::tie(place, missing);
    }
  }
  closest.fail(fmt::format("no column is named {}; the header needs {}", fmt::join(fewest_missing, " or "),
                           fmt::join(columns, ",")));
}

bool is_remark(const std::vector<std::string>& cells) {
  return cells.size() == 1 && (cells.front().starts_with('#') || cells.front().starts_with("```"));
}

void skip_titles(const TextFile& file, const Header& header, Inputs& inputs) {
  for (Records records(file, header.body.delimiter()); records.line() < header.line;) {
    const Place place{file.name, records.line()};
    const std::string_view line = records.next_line();
    const std::vector<std::string> cells = *records.next();
    if (!cells.empty() && !line.starts_with('#') && !is_remark(cells)) skip_title(line, place, inputs);
  }
}

/// Bytes have no fractions, so 1,500 shows that `mark` groups thousands, and settles a 2,000 in its column.
void ungroup_bytes(std::span<CsvTable::Row> rows, std::size_t column, char mark) {
  const auto is_open = [&](const CsvTable::Row& row) {
    if (row.cells[column].find(mark) == std::string::npos) return false;
    const Numeral numeral(row.cells[column]);
    return numeral.has_two_values() && numeral.unit.empty();
  };
  const auto shows_grouping = [&](const CsvTable::Row& row) {
    return is_open(row) && !row.cells[column].ends_with("000");
  };
  if (std::ranges::none_of(rows, shows_grouping)) return;
  for (CsvTable::Row& row : rows) {
    if (is_open(row)) std::erase(row.cells[column], mark);
  }
}

}  // namespace

CsvTable::CsvTable(const TextFile& file, const Form& form, Inputs& inputs)
    : file_name_(file.name), columns_(form.columns), numbers_(file.name) {
  Header header = find_header(file, form);
  skip_titles(file, header, inputs);
  columns_.insert(columns_.end(), form.optional.begin(), form.optional.end());
  for (const std::size_t position : header.positions)
    headings_.push_back(position < header.cells.size() ? header.cells[position] : "");
  while (!header.body.done()) {
    Row row{header.body.line(), {}};
    std::optional<std::vector<std::string>> cells = header.body.next();
    if (!cells) place(row).fail("a quote opens here and never closes");
    if (cells->empty() || is_remark(*cells)) continue;
    if (*cells == header.cells) {
      inputs.warn(place(row), "the header is repeated here, and is skipped");
      continue;
    }
    if (cells->size() > header.cells.size()) {
      place(row).fail(
          fmt::format("this row has {} cells and the header {}; quote a cell that holds the delimiter",
                      cells->size(), header.cells.size()));
    }
    row.cells.reserve(header.positions.size());
    for (const std::size_t position : header.positions) {
      std::string cell = position < cells->size() ? (*cells)[position] : "";
      if (cell.empty() && row.cells.size() < form.columns.size())
        place(row).fail("this row has no " + in_quotes(columns_[row.cells.size()]));
      row.cells.push_back(std::move(cell));
    }
    rows_.push_back(std::move(row));
  }
  numbers_ = Numbers(file.name, {header.body.delimiter(), decimal_mark_option, form.decimal_mark});
  note_numbers(form.numeric);
  const auto bytes = static_cast<std::size_t>(std::ranges::find(columns_, "bytes") - columns_.begin());
  if (bytes == columns_.size() || numbers_.decimal_mark()) return;
  ungroup_bytes(rows_, bytes, ',');
  if (header.body.delimiter() == ';') ungroup_bytes(rows_, bytes, '.');
}

void CsvTable::note_numbers(const std::vector<std::string>& numeric) {
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    if (std::ranges::count(numeric, columns_[column]) > 0) columns.push_back(column);
  }
  for (const Row& row : rows_) {
    for (const std::size_t column : columns) numbers_.note(row.cells[column], row.line);
  }
}

double CsvTable::quantity(const Row& row, std::size_t column, Dimension dimension) const {
  return numbers_.quantity(row.cells[column], dimension, row.line, columns_[column]);
}

std::string csv_cell(std::string_view text) {
  std::string cell = starts_formula(text) ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\n\r") == std::string::npos ? cell : '"' + cell + '"';
}

}  // namespace amphi::detail
