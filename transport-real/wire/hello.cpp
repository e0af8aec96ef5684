// The byte offsets of a hello, and what is said to a peer whose first bytes are something else.
#include "transport-real/wire/hello.hpp"

#include <openssl/rand.h>

#include <cstring>

#include "core/support/inputs.hpp"
#include "transport-real/wire/first_bytes.hpp"

namespace amphi::real {
namespace {

constexpr std::string_view magic = "AMPH";
/// The first release has random bytes where this and the incarnation stand.
constexpr std::string_view incarnation_mark = "LIFE";
constexpr std::size_t roster_bytes = 16;
constexpr std::size_t nonce_bytes = 20;

bool has_at(Bytes hello, std::size_t offset, std::string_view text) {
  return std::memcmp(&hello[offset], text.data(), text.size()) == 0;
}

void put_at(std::vector<std::byte>& hello, std::size_t offset, std::string_view text) {
  std::memcpy(&hello[offset], text.data(), text.size());
}

std::string digest_of(const std::string& roster) { return detail::sha256(roster).substr(0, roster_bytes); }

}  // namespace

std::string random_bytes(std::size_t count) {
  std::string bytes(count, 0);
  if (RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), static_cast<int>(count)) != 1) {
    throw std::system_error(std::make_error_code(std::errc::io_error), "cannot get random numbers");
  }
  return bytes;
}

std::uint64_t random_number() {
  return get_number<std::uint64_t>(reinterpret_cast<const std::byte*>(random_bytes(8).data()));
}

std::vector<std::byte> make_hello(std::uint16_t version, const std::string& roster, std::uint64_t incarnation) {
  std::vector<std::byte> hello(hello_bytes);
  put_at(hello, 0, magic);
  put_number(&hello[4], version);
  put_number(&hello[6], detail::native_layout);
  put_at(hello, 16, digest_of(roster));
  put_at(hello, 32, incarnation_mark);
  put_number(&hello[36], incarnation);
  put_at(hello, 44, random_bytes(nonce_bytes));
  return hello;
}

void check_start_of_hello(Bytes start) {
  if (begins_tls(start[0]))
    throw Refusal("it uses TLS: only one side has --tls", std::as_bytes(std::span(tls_on_one_side)));
  if (!has_at(start, 0, magic.substr(0, start.size()))) throw Error(other_program);
}

std::uint16_t version_in(Bytes hello) { return get_number<std::uint16_t>(&hello[4]); }

void require_version(Bytes hello, std::uint16_t version) {
  check_start_of_hello(hello);
  const std::uint16_t other = version_in(hello);
  if (other == version) return;
  const bool are_both_known = other == listed_version || other == open_version;
  throw Refusal(fmt::format("it speaks version {} of the wire protocol, and this program {}{}", other, version,
                            are_both_known ? ": only one side is an open node or its client" : ""),
                make_hello(version, "", 0));
}

detail::Layout layout_in(Bytes hello) { return get_number<detail::Layout>(&hello[6]); }

bool has_roster(Bytes hello, const std::string& roster) { return has_at(hello, 16, digest_of(roster)); }

std::uint64_t incarnation_in(Bytes hello) {
  return has_at(hello, 32, incarnation_mark) ? get_number<std::uint64_t>(&hello[36]) : 0;
}

}  // namespace amphi::real
