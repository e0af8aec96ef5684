// Finds the agents, hosts or links that a word names, in a fault file or on the command line.
#pragma once

#include <functional>

#include "core/deployment/deployment.hpp"
#include "core/faults/fault.hpp"

namespace amphi::detail {

/// Gives the links that a name stands for. Empty where the mode has no links.
using LinkFinder = std::function<std::vector<std::uint32_t>(std::string_view)>;

/// Reads a role, a role[rank], a host or a link. A prefix such as "host:" settles a name that could mean two
/// things. Throws InputError, at `place`, unless the word has exactly one meaning.
std::vector<Target> find_targets(std::string_view word, const Deployment& deployment,
                                 const LinkFinder& find_links, const Place& place);

}  // namespace amphi::detail
