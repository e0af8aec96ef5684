#include "tools/platform/columns.hpp"

namespace amphi::tools {

bool has_column(const detail::TextFile& file, const detail::CsvTable& table, std::vector<std::string> columns,
                const std::string& other) {
  if (table.rows().empty()) return false;
  std::size_t first_row = 0;
  for (int line = 1; line < table.rows().front().line; ++line) first_row = file.text.find('\n', first_row) + 1;
  columns.push_back(other);
  try {
    const detail::CsvTable header({file.name, file.text.substr(0, first_row)}, std::move(columns));
    return true;
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace amphi::tools
