// Finds the other side's greeting, starts TLS, and hands each message to the handler for its type.
#include "deploy/control/control_channel.hpp"

#include "core/support/integers.hpp"
#include "frontend/command/version.hpp"

namespace amphi::deploy {
namespace {

constexpr std::string_view greeting_word = "amphi-control";
constexpr std::size_t max_bytes_before_greeting = 65536;

}  // namespace

ControlChannel::ControlChannel(real::Reactor& reactor, int input, int output, Encryption encryption,
                               std::function<void(const std::string&)> on_closed)
    : Channel(reactor, nullptr),
      on_identified_(std::move(encryption.on_identified)),
      on_closed_(std::move(on_closed)),
      greeting_(fmt::format("{} {} {}\n", greeting_word, detail::version(), detail::native_layout)) {
  std::unique_ptr<real::Stream> plain = real::make_descriptor_stream(reactor, input, output);
  if (encryption.own == nullptr) {
    replace_stream(std::move(plain));
    return;
  }
  auto carrier = std::make_unique<TappedStream>(std::move(plain));
  carrier_ = carrier.get();
  replace_stream(tls_.emplace(*encryption.own).over(reactor, std::move(carrier), encryption.side));
}

void ControlChannel::open() { greet(carrier_ != nullptr ? *carrier_ : stream()); }

void ControlChannel::greet(real::Stream& over) {
  heard_.clear();
  const real::Bytes greeting = std::as_bytes(std::span(greeting_));
  over.write_all({&greeting, 1}, then([this, &over](std::size_t /*bytes*/) { read_greeting(over); }));
}

/// Byte by byte, past whatever a login script prints, and no further than the line's end.
void ControlChannel::read_greeting(real::Stream& from) {
  const auto take_byte = [this, &from](std::size_t /*bytes*/) {
    heard_ += static_cast<char>(next_byte_);
    const std::size_t start = heard_.ends_with('\n') ? heard_.find(greeting_word) : std::string::npos;
    if (start == std::string::npos) {
      if (heard_.size() > max_bytes_before_greeting) throw Error("it is not an Amphi program");
      read_greeting(from);
      return;
    }
    accept_greeting(std::string_view(heard_).substr(start));
    &from == carrier_ ? start_tls() : establish(layout_);
  };
  from.read_some({&next_byte_, 1}, then(take_byte));
}

void ControlChannel::accept_greeting(std::string_view line) {
  const auto words = detail::split(line, " ");
  if (words.size() != 3 || words[1] != detail::version())
    throw Error("it is built with another version of Amphi");
  layout_ = static_cast<detail::Layout>(detail::parse_natural(words[2], 255).value_or(0));
}

void ControlChannel::start_tls() {
  stream().open(then([this](std::size_t /*bytes*/) {
    on_identified_(tls_->peer_fingerprint());
    greet(stream());
  }));
}

void ControlChannel::received(real::PacketPtr packet) {
  const auto handler = handlers_.find(packet->type);
  if (handler == handlers_.end()) throw Error("it is built with another version of Amphi");
  handler->second(*packet);
}

void ControlChannel::closed(std::error_code error, const std::string& cause) {
  on_closed_(error == std::errc::protocol_error ? cause : "");
}

}  // namespace amphi::deploy
