// Finds a role by its name, and words the error when there is none.
#include "core/deployment/program.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/support/text.hpp"

namespace amphi::detail {

std::optional<RoleId> Program::find_role(std::string_view role) const {
  const auto found = std::ranges::find(roles, role, &Role::name);
  if (found == roles.end()) return std::nullopt;
  return static_cast<RoleId>(found - roles.begin());
}

std::string Program::no_such_role(std::string_view role) const {
  std::vector<std::string> names;
  names.reserve(roles.size());
  for (const Role& known : roles) names.push_back(known.name);
  return fmt::format("{} has no role {}{}; its roles are {}", name, in_quotes(role), suggestion(role, names),
                     fmt::join(names, ", "));
}

}  // namespace amphi::detail
