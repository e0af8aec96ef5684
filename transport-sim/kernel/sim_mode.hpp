#pragma once

#include "core/command/job.hpp"

namespace amphi::sim {

/// `APP sim`
Report simulate(detail::Job& job);

}  // namespace amphi::sim
