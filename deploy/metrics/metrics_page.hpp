// The text that --metrics serves, in Prometheus's exposition format 0.0.4.
#pragma once

#include <amphi/report.hpp>

namespace amphi::real {
class Node;
}

namespace amphi::deploy {

/// `report` holds what the agents have recorded so far. The node's lock must be held.
std::string metrics_page(real::Node& node, const Report& report);

}  // namespace amphi::deploy
