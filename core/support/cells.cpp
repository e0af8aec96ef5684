// Takes words off the front of a line, and keeps each number whole.
#include "core/support/cells.hpp"

#include <algorithm>

#include "core/support/numeral.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

class Splitter {
 public:
  Splitter(std::string_view line, const Place& place)
      : rest_(line),
        place_(place),
        has_only_commas_(has_only_commas(line)),
        has_semicolons_(line.find(';') != std::string_view::npos) {}

  std::vector<std::string> words() && {
    take_grouped_cell();
    while (!rest_.empty()) {
      const char c = rest_.front();
      if (c == '"' || (c == '\'' && (word_.empty() || word_.ends_with('=')))) {
        take_quote();
      } else if (const std::size_t length = separator_length(); length > 0) {
        end_word();
        rest_.remove_prefix(length);
        if (c == '|') words_.emplace_back("|");
        if (c == ';') take_grouped_cell();
      } else {
        word_ += c;
        rest_.remove_prefix(1);
      }
    }
    end_word();
    return std::move(words_);
  }

 private:
  std::size_t separator_length() const {
    const char c = rest_.front();
    if (c == ' ' || (c >= '\t' && c <= '\r') || c == ';' || c == '|') return 1;
    if (c == ',') return has_only_commas_ || digits_beyond(1) == 0 ? 1 : 0;
    const std::size_t space = wide_space_at(rest_);
    return space > 0 && digits_beyond(space) != 3 ? space : 0;
  }

  /// How many digits would carry on a number after a separator of this length.
  std::ptrdiff_t digits_beyond(std::size_t length) const {
    if (word_.empty() || !is_digit(word_.back())) return 0;
    const std::string_view beyond = rest_.substr(length);
    return std::ranges::find_if_not(beyond, is_digit) - beyond.begin();
  }

  void take_quote() {
    const std::size_t end = rest_.find(rest_.front(), 1);
    if (end == std::string_view::npos) place_.fail("a quote never closes");
    word_ += rest_.substr(1, end - 1);
    rest_.remove_prefix(end + 1);
  }

  /// Between semicolons, "1 000" is one number.
  void take_grouped_cell() {
    if (!has_semicolons_) return;
    const std::string_view cell = rest_.substr(0, rest_.find(';'));
    if (cell.find(' ') == std::string_view::npos) return;
    if (const Numeral numeral(cell); !numeral.has_value() || !numeral.unit.empty()) return;
    word_ = cell;
    rest_.remove_prefix(cell.size());
  }

  void end_word() {
    if (const std::string_view word = trim(word_); !word.empty()) words_.emplace_back(word);
    word_.clear();
  }

  std::string_view rest_;
  const Place& place_;
  bool has_only_commas_;
  bool has_semicolons_;
  std::string word_;
  std::vector<std::string> words_;
};

}  // namespace

std::vector<std::string> split_cells(std::string_view line, const Place& place) {
  return Splitter(trim(line), place).words();
}

bool has_only_commas(std::string_view line) {
  bool in_quote = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    in_quote ^= c == '"';
    if (!in_quote && (c == ' ' || c == '\t' || c == ';' || wide_space_at(line.substr(i)) > 0)) return false;
  }
  return true;
}

}  // namespace amphi::detail
