// Limits that show only when several links are busy at once. The links must have their bandwidths.
#pragma once

#include "map/graph.hpp"

namespace mapping {

/// Makes one link of each cable that carries no more both ways than one way.
void find_half_duplex_cables(Graph& graph, const Survey& survey);

/// Adds a link inside each switch that cannot keep up with its cables.
void find_slow_backplanes(Graph& graph, const Survey& survey);

}  // namespace mapping
