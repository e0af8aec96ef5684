/// @file
/// A ready-made monitor that checks a key-value store for linearizability. See amphi::kv.
#pragma once

#include <amphi/monitor.hpp>

#include <optional>
#include <string>

/// A ready-made monitor for a key-value store, or for a register, which is a store with one key.
///
/// ```cpp
/// app.monitor("linearizable", amphi::kv::linearizable);
/// ```
///
/// A client announces each operation before it starts, and announces Done when it has the result:
///
/// ```cpp
/// self.announce(amphi::kv::Read{"x"});
/// self.announce(amphi::kv::Done{store.call(Get{"x"}).value});
/// ```
///
/// An agent has one operation under way at a time. An operation that gets no Done may take effect at any later
/// time, or never.
namespace amphi::kv {

/// What a key holds. It is empty for a key that is not in the store, as all keys are at first.
using Value = std::optional<std::string>;

/// Announces that a read begins.
struct Read {
  std::string key;  ///< The key to read.
};

/// Announces that a write begins.
struct Write {
  std::string key;  ///< The key to write.
  Value value;      ///< The new value. An empty one erases the key.
};

/// Announces that a compare-and-swap begins, which writes `value` only if the key holds `expected`.
struct Swap {
  std::string key;  ///< The key to compare and write.
  Value expected;   ///< What the key must hold for the write to happen.
  Value value;      ///< The new value.
};

/// Announces that the agent's latest operation has finished.
struct Done {
  Value found = std::nullopt;  ///< What a Read or a Swap found under the key.
};

/// Fails the run unless the operations could have taken effect one at a time, each between its two
/// announcements. A history that is too hard to decide is no failure, and is named in Report::bounds.
void linearizable(Monitor& monitor);

// Named with their namespace, so that they are never taken for a program's own Read or Write.
AMPHI_MESSAGE(kv::Read, key);
AMPHI_MESSAGE(kv::Write, key, value);
AMPHI_MESSAGE(kv::Swap, key, expected, value);
AMPHI_MESSAGE(kv::Done, found);

}  // namespace amphi::kv
