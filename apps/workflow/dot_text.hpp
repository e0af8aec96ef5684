// Looks over a DOT file before Graphviz parses it, since Graphviz has no limits, keeps no lines, and cuts some
// words in two without an error.
#pragma once

#include "workflow/draft.hpp"

namespace workflow {

/// Refuses a file that is past a limit. Returns its first graph on the same lines, without comments, and with
/// quotes around words such as 1e9 and task-1.
std::string prepare_dot(std::string_view text, Draft& draft);

/// The first line on which an attribute is given this value, or 0. `name` is in lower case.
int line_of_attribute(std::string_view text, std::string_view name, std::string_view value);

}  // namespace workflow
