// The 64 bytes with which each side begins a connection, in every version of the wire protocol.
#pragma once

#include <string>
#include <vector>

#include "transport-real/wire/frame.hpp"

namespace amphi::real {

inline constexpr std::size_t hello_bytes = 64;

/// Version 1 joins the processes of a list, and version 2 joins open nodes.
inline constexpr std::uint16_t listed_version = 1;
inline constexpr std::uint16_t open_version = 2;

/// Refuses a peer in the handshake, with an answer from which it can tell why.
class Refusal : public Error {
 public:
  Refusal(const std::string& cause, Bytes bytes) : Error(cause), answer(bytes.begin(), bytes.end()) {}

  std::vector<std::byte> answer;
};

/// One side of the exchange that begins a connection, apart from all input and output.
class Greeting {
 public:
  virtual ~Greeting() = default;

  /// What to send now, which may be nothing.
  virtual Bytes output() const = 0;
  /// How many bytes `feed` takes next. It is 0 once the peer has given its proof.
  virtual std::size_t wanted() const = 0;
  /// Throws Error, saying why the peer is refused.
  virtual void feed(Bytes input) = 0;
  /// Why the peer's hello does not match, or empty. A dialler refuses the peer for it after its last output.
  virtual std::string_view mismatch() const { return {}; }
  virtual detail::Layout peer_layout() const = 0;
};

std::string random_bytes(std::size_t count);
std::uint64_t random_number();

/// Bytes 8 to 15 are left for the version to fill.
std::vector<std::byte> make_hello(std::uint16_t version, const std::string& roster, std::uint64_t incarnation);

/// Throws Error as soon as the bytes so far cannot begin a hello.
void check_start_of_hello(Bytes start);
std::uint16_t version_in(Bytes hello);
/// Throws a Refusal that holds a hello of this version.
void require_version(Bytes hello, std::uint16_t version);
detail::Layout layout_in(Bytes hello);
bool has_roster(Bytes hello, const std::string& roster);
/// The number that the sender drew when it started, or 0 if it is of a release that has none.
std::uint64_t incarnation_in(Bytes hello);

}  // namespace amphi::real
