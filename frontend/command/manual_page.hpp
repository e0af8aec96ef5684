// What --manual prints.
#pragma once

#include "frontend/command/usage.hpp"

namespace amphi::detail {

/// A page of section 1, in the language of groff_man(7).
std::string manual_page(const Usage& program);

}  // namespace amphi::detail
