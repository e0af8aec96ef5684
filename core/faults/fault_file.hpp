// Reads the file that --faults names.
#pragma once

#include "core/faults/targets.hpp"

namespace amphi::detail {

/// Returns the text of a fault file, and warns of the titles in it that will be skipped.
TextFile open_fault_file(const std::string& path, Inputs& inputs);

/// Reads lines such as "10s crash worker[2]", in the file's order. docs/faults.md has the format.
std::vector<Fault> read_fault_file(const TextFile& file, const Deployment& deployment,
                                   const LinkFinder& find_links);

/// The same for a mode that has no links and no speeds. It refuses `slow`, giving `reason`.
std::vector<Fault> read_faults_of_agents_and_hosts(const TextFile& file, const Deployment& deployment,
                                                   const std::string& reason);

}  // namespace amphi::detail
