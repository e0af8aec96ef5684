// The calls that Kademlia nodes make to each other, apart from the messages that carry them.
#pragma once

#include "kademlia/async.hpp"
#include "kademlia/values.hpp"

namespace kademlia {

struct Answer {
  Contacts contacts;
  std::optional<Record> record;
};

/// The role `node` has messages for a network of strangers, and `peer` has simpler ones for a closed
/// experiment.
class Protocol {
 public:
  virtual ~Protocol() = default;

  /// PING. The result says whether the peer answered.
  virtual void ping(amphi::Address peer, Then<bool> then) = 0;
  /// FIND_VALUE if it `wants_value`, else FIND_NODE.
  virtual void find(amphi::Address peer, const Id& target, bool wants_value,
                    Then<std::optional<Answer>> then) = 0;
  /// STORE. The result says whether the peer has this record or a newer one.
  virtual void store(amphi::Address peer, const Id& key, const Record& record, Then<bool> then) = 0;
};

}  // namespace kademlia
