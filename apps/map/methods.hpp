// Ways to rebuild a network. Another is one function, and one line in main.cpp.
#pragma once

#include "map/graph.hpp"

namespace mapping {

// Those of ALNeM, which join hosts to hosts.

/// A cable for each pair: right from end to end, and blind to contention.
Graph clique(const Survey& survey);
/// The spanning trees of the shortest and of the widest pairs.
Graph latency_tree(const Survey& survey);
Graph bandwidth_tree(const Survey& survey);
/// The same, with cables added until no pair is badly predicted.
Graph improved_latency_tree(const Survey& survey);
Graph improved_bandwidth_tree(const Survey& survey);

/// Finds unseen switches from latencies, and then what each link and switch can carry by overloading it.
Graph switches(const Survey& survey);

}  // namespace mapping
