#pragma once

#include "core/command/job.hpp"

namespace amphi::deploy {

/// `APP run`
Report launch(detail::Job& job);

}  // namespace amphi::deploy
