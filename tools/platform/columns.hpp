#pragma once

#include "core/input/csv.hpp"

namespace amphi::tools {

/// Whether the header of `table`, which was read from `file` with `columns`, also names `other`.
bool has_column(const detail::TextFile& file, const detail::CsvTable& table, std::vector<std::string> columns,
                const std::string& other);

}  // namespace amphi::tools
