/// @file
/// Client, through which any program calls an open node.
#pragma once

#include <amphi/caller.hpp>

#include <string>
#include <string_view>

namespace amphi {

/// How a Client gets into a network. With the defaults, it reaches nodes that have neither `--key-file` nor
/// `--public`.
struct ClientOptions {
  // NOLINTNEXTLINE(readability-redundant-member-init): -Wextra would warn of `{.is_public = true}` without it.
  std::string key_file = {};  ///< The file that the nodes were given as `--key-file`.
  bool is_public = false;     ///< Whether the nodes were given `--public`.
};

/// A connection to an open node, which is an agent that was started with `agent --open`. It needs no App.
///
/// ```cpp
/// amphi::Client client("db1:4100", {.key_file = "key"});
/// client.send(Put{"a", "b"});
/// std::cout << client.call(Get{"a"}, 2s);
/// ```
///
/// It connects at the first message, and again whenever the connection has ended. If the node has said that it
/// is stopping, messages wait up to 10 seconds for it to come back. The destructor waits up to 5 seconds for
/// the node to read what was sent. A program that uses it must link `amphi::amphi` or `amphi::real`.
class Client : public Caller {
 public:
  /// Makes a client of the node at `host:port`, or of the one whose Address has this text. It does not check
  /// that the node is there. Throws InputError if the text is not an address or the key cannot be read.
  explicit Client(std::string_view address, const ClientOptions& options = {});
};

}  // namespace amphi
