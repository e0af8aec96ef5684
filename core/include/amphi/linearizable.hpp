// A ready monitor for a key-value store, or for a register, which is a store with one key:
//
//   app.monitor("linearizable", amphi::kv::linearizable);
//
// A client announces each operation before it starts, and Done when it has the result:
//
//   self.announce(amphi::kv::Read{"x"});
//   self.announce(amphi::kv::Done{store.call(Get{"x"}).value});
//
// An agent has one operation under way at a time. One that gets no Done may take effect at any later time, or
// never.
#pragma once

#include <amphi/monitor.hpp>

#include <optional>
#include <string>

namespace amphi::kv {

/// Empty for a key that is not there, as all are at first.
using Value = std::optional<std::string>;

struct Read {
  std::string key;
};
struct Write {
  std::string key;
  Value value;
};
/// Writes `value` only if the key holds `expected`.
struct Swap {
  std::string key;
  Value expected;
  Value value;
};
struct Done {
  Value found = std::nullopt;  ///< What a Read or a Swap found under the key.
};

/// Expects that the operations could have taken effect one at a time, each between its two announcements.
void linearizable(Monitor& monitor);

// Named with their namespace, so that they are never taken for a program's own Read or Write.
AMPHI_MESSAGE(kv::Read, key);
AMPHI_MESSAGE(kv::Write, key, value);
AMPHI_MESSAGE(kv::Swap, key, expected, value);
AMPHI_MESSAGE(kv::Done, found);

}  // namespace amphi::kv
