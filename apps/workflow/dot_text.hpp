// Looks over a DOT file before Graphviz parses it, since Graphviz has no limits, keeps no lines, and cuts some
// words in two without an error.
#pragma once

#include "workflow/draft.hpp"

namespace workflow {

/// Refuses a file that is past a limit. Returns its first graph on the same lines, without comments, and with
/// quotes around words such as 1e9 and task-1.
std::string prepare_dot(std::string_view text, Draft& draft);

/// Calls `visit(name, value, line)` for each attribute that is given to nodes or edges. Those of the graph are
/// left out, since its `size` is that of a drawing.
void visit_attributes(std::string_view text,
                      const std::function<void(std::string_view, std::string_view, int)>& visit);

}  // namespace workflow
