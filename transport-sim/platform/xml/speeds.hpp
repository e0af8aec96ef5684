// Reads the attribute `speed`, whose commas may part the speeds of power states or belong to one number.
#pragma once

#include "transport-sim/platform/xml/tag.hpp"

namespace amphi::sim {

/// The speed of the power state that `pstate` picks. It is 0 for a state in which the host cannot compute.
double read_speed(const Tag& tag);

}  // namespace amphi::sim
