// A process that a launcher has started.
#pragma once

#include "frontend/command/mode.hpp"

namespace amphi::deploy {

/// Does as the launcher at the other end of these descriptors says, which must be private to the two. Ends the
/// process when the launcher is gone.
[[noreturn]] void serve_launcher(const detail::Program& program, int input, int output);

/// `APP node` does the same on its standard streams, under TLS. It is how a launcher starts the program on
/// another machine.
std::unique_ptr<detail::Mode> make_node_mode();

/// `APP node` obeys only the launcher whose fingerprint is in this variable.
inline constexpr const char* launcher_fingerprint_variable = "AMPHI_LAUNCHER";

/// A script that succeeds only where its user runs the `APP node` that has this fingerprint.
std::string script_that_finds_node(const std::string& fingerprint);

}  // namespace amphi::deploy
