// The bytes of an open hello and introduction, and each reason to refuse one.
#include "transport-real/open/open_handshake.hpp"

#include <cstring>

#include "transport-real/wire/first_bytes.hpp"

namespace amphi::real {
namespace {

constexpr std::size_t size_offset = 8;
constexpr std::size_t stopping_offset = 12;
constexpr std::size_t max_introduction_bytes = 1024;

std::string_view text_of(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

void append(std::vector<std::byte>& to, Bytes bytes) { to.insert(to.end(), bytes.begin(), bytes.end()); }

}  // namespace

OpenHandshake::OpenHandshake(const OpenCredentials& credentials, Circumstances circumstances)
    : credentials_(credentials),
      circumstances_(std::move(circumstances)),
      own_introduction_(
          detail::encode_value(Introduction{credentials.identity.record(), circumstances_.listener})),
      own_hello_(make_hello(open_version, credentials.roster, credentials.incarnation)) {
  put_number(&own_hello_[size_offset], own_introduction_->size);
  put_number<std::uint8_t>(&own_hello_[stopping_offset], circumstances_.is_stopping ? 1 : 0);
  if (circumstances_.is_dialler) output_ = own_hello_;
}

bool OpenHandshake::is_peer_stopping() const {
  return !peer_hello_.empty() && peer_hello_[stopping_offset] != std::byte{0};
}

void OpenHandshake::feed(Bytes input) {
  output_.clear();
  if (peer_hello_.empty()) {
    read_hello(input);
    if (circumstances_.is_dialler) return;
    output_ = own_hello_;
    write_introduction();
  } else {
    read_introduction(input);
    if (circumstances_.is_dialler) write_introduction();
    wanted_ = 0;
  }
}

void OpenHandshake::read_hello(Bytes hello) {
  require_version(hello, open_version);
  if (credentials_.tls && circumstances_.channel_binding.empty())
    throw Refusal("it has neither --key-file nor --public", std::as_bytes(std::span(tls_on_one_side)));
  append(peer_hello_, hello);
  if (!credentials_.roster.empty() && !has_roster(hello, credentials_.roster) && !has_roster(hello, ""))
    throw Refusal("it has another list of peers", own_hello_);
  if (is_peer_stopping() && is_visitor(credentials_.identity.address())) throw Error("it is stopping");
  const auto size = get_number<std::uint32_t>(&hello[size_offset]);
  if (size > max_introduction_bytes) throw Error("its introduction is over the limit");
  wanted_ = size + signature_bytes;
}

std::string OpenHandshake::signed_text(bool by_dialler, Bytes introduction) const {
  const bool is_dialler = circumstances_.is_dialler;
  return fmt::format(
      "amphi handshake {}{}{}{}{}", by_dialler ? 'D' : 'A', text_of(is_dialler ? own_hello_ : peer_hello_),
      text_of(is_dialler ? peer_hello_ : own_hello_), circumstances_.channel_binding, text_of(introduction));
}

void OpenHandshake::write_introduction() {
  const Bytes introduction(own_introduction_->payload(), own_introduction_->size);
  const std::string signature =
      credentials_.identity.sign(signed_text(circumstances_.is_dialler, introduction));
  append(output_, introduction);
  append(output_, std::as_bytes(std::span(signature)));
}

void OpenHandshake::read_introduction(Bytes input) {
  using detail::Addressing;
  const Bytes introduction = input.first(input.size() - signature_bytes);
  const PacketPtr packet = detail::make_packet(introduction.size());
  std::ranges::copy(introduction, packet->payload());
  packet->size = static_cast<std::uint32_t>(introduction.size());
  packet->layout = peer_layout();
  peer_ = detail::decode<Introduction>(*packet);

  const AddressRecord& record = peer_.record;
  const Address address = Addressing::from_bits(record.address);
  const bool is_listed = !Addressing::is_portable(address) && Addressing::is_deployed(address) &&
                         record.parent == 0 && record.signature.empty() && !credentials_.is_public;
  const auto is_proved = [&] {
    return !Addressing::is_well_known(address) && matches_key(record) &&
           is_signed(signed_text(!circumstances_.is_dialler, introduction), record.public_key,
                     text_of(input.last(signature_bytes)));
  };
  if ((!record.host.empty() && !detail::is_host_name(record.host)) || !(is_listed || is_proved()))
    throw Error("it cannot prove that its address is its own");
  if (circumstances_.is_dialler &&
      (is_visitor(address) || (circumstances_.expected && address != circumstances_.expected)))
    throw Error("another node is there now");
}

}  // namespace amphi::real
