// Moves bytes between OpenSSL and the inner stream. Asio's own TLS stream holds 68 kB of buffers for each
// connection, while these grow only with the traffic.
#include "transport-real/io/tls_stream.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "transport-real/io/tls.hpp"
#include "transport-real/wire/first_bytes.hpp"

namespace amphi::real {
namespace {

using Bytes = std::span<const std::byte>;

constexpr std::size_t first_input_bytes = 2048;
constexpr std::size_t max_input_bytes = 65536;
constexpr std::size_t max_bytes_per_write = 131072;

TlsFailure failure_from_openssl() {
  const int reason = ERR_GET_REASON(ERR_peek_error());
  ERR_clear_error();
  switch (reason) {
    case SSL_R_BINDER_DOES_NOT_VERIFY:
    // Which of these two the dialler gets depends on OpenSSL's version.
    case SSL_R_SSLV3_ALERT_ILLEGAL_PARAMETER:
    case SSL_R_TLSV1_ALERT_DECRYPT_ERROR: return TlsFailure::other_key;
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
    case SSL_R_NO_SHARED_CIPHER:
    case SSL_R_NO_SUITABLE_SIGNATURE_ALGORITHM:
    case SSL_R_NO_SHARED_SIGNATURE_ALGORITHMS:
    case SSL_R_SSLV3_ALERT_HANDSHAKE_FAILURE: return TlsFailure::wants_key;
    case SSL_R_CERTIFICATE_VERIFY_FAILED: return TlsFailure::has_no_key;
    case SSL_R_TLSV1_ALERT_INSUFFICIENT_SECURITY: return TlsFailure::is_plain;
    default: return TlsFailure::other;
  }
}

class TlsStream final : public Stream {
 public:
  TlsStream(Reactor& reactor, std::unique_ptr<Stream> inner, SSL_CTX* context, TlsSide side)
      : reactor_(reactor), inner_(std::move(inner)), context_(context), side_(side) {}

  void open(Handler handler) override {
    inner_->open(unless_failed(std::move(handler), [this](const Handler& opened) {
      side_ == TlsSide::client ? shake_hands(opened) : read_first_bytes(opened);
    }));
  }

  void read_some(std::span<std::byte> into, Handler handler) override {
    if (!session_ && unread_.empty()) {
      inner_->read_some(into, std::move(handler));
    } else if (!unread_.empty() || SSL_has_pending(session_.get()) == 1) {
      reactor_.post([this, into, handler = std::move(handler)] { decrypt(into, handler); });
    } else {
      read_then_decrypt(into, std::move(handler));
    }
  }

  void write_all(std::span<const Bytes> parts, Handler handler) override {
    if (!session_) {
      inner_->write_all(parts, std::move(handler));
      return;
    }
    unencrypted_.assign(parts.rbegin(), parts.rend());
    encrypt(0, std::move(handler));
  }

  void close() override { inner_->close(); }
  std::string name() const override { return inner_->name(); }

  std::string channel_binding() const override {
    constexpr std::string_view label = "EXPORTER-Channel-Binding";
    std::string binding(32, 0);
    const bool has_binding =
        session_ && SSL_export_keying_material(session_.get(), reinterpret_cast<unsigned char*>(binding.data()),
                                               binding.size(), label.data(), label.size(), nullptr, 0, 0) == 1;
    return has_binding ? binding : "";
  }

 private:
  template <class Step>
  static Handler unless_failed(Handler handler, Step step) {
    return [handler = std::move(handler), step](std::error_code error, std::size_t /*bytes*/) {
      error ? handler(error, 0) : step(handler);
    };
  }

  static TlsStream& owner_of(BIO* bio) { return *static_cast<TlsStream*>(BIO_get_data(bio)); }

  static BIO_METHOD* make_bio_method() {
    BIO_METHOD* const method = BIO_meth_new(BIO_get_new_index() | BIO_TYPE_SOURCE_SINK, "amphi");
    BIO_meth_set_read_ex(method, [](BIO* bio, char* into, std::size_t room, std::size_t* count) {
      *count = owner_of(bio).take_unread(std::as_writable_bytes(std::span(into, room)));
      BIO_clear_retry_flags(bio);
      if (*count == 0) BIO_set_retry_read(bio);
      return *count > 0 ? 1 : 0;
    });
    BIO_meth_set_write_ex(method, [](BIO* bio, const char* from, std::size_t size, std::size_t* count) {
      owner_of(bio).add_output(std::as_bytes(std::span(from, *count = size)));
      return 1;
    });
    BIO_meth_set_ctrl(method, [](BIO* /*bio*/, int command, long /*number*/, void* /*pointer*/) {
      return command == BIO_CTRL_FLUSH ? 1L : 0L;
    });
    return method;
  }

  void start_session() {
    static const BIO_METHOD* const method = make_bio_method();
    session_.reset(SSL_new(context_));
    BIO* const bio = BIO_new(method);
    if (!session_ || bio == nullptr) throw std::bad_alloc();
    BIO_set_data(bio, this);
    BIO_set_init(bio, 1);
    SSL_set_bio(session_.get(), bio, bio);
    side_ == TlsSide::client ? SSL_set_connect_state(session_.get()) : SSL_set_accept_state(session_.get());
  }

  std::size_t take_unread(std::span<std::byte> into) {
    const std::size_t count = std::min(into.size(), unread_.size());
    std::ranges::copy(unread_.first(count), into.begin());
    unread_ = unread_.subspan(count);
    return count;
  }

  void add_output(Bytes bytes) { output_.insert(output_.end(), bytes.begin(), bytes.end()); }

  /// All earlier input must have been taken.
  void read_input(Handler handler) {
    if (has_filled_input_ && input_.size() < max_input_bytes) input_.resize(2 * input_.size());
    inner_->read_some(input_, [this, handler = std::move(handler)](std::error_code error, std::size_t bytes) {
      unread_ = std::span(input_).first(bytes);
      has_filled_input_ = bytes == input_.size();
      handler(error, bytes);
    });
  }

  /// Reading may add an alert to the output meanwhile, so what is being written is kept apart.
  void write_output(Handler handler) {
    output_.swap(output_being_written_);
    output_.clear();
    const Bytes bytes = output_being_written_;
    inner_->write_all({&bytes, 1}, std::move(handler));
  }

  void write_output_then_fail(TlsFailure failure, const Handler& handler) {
    write_output([failure, handler](std::error_code /*error*/, std::size_t /*bytes*/) {
      handler(error_of(failure), 0);
    });
  }

  void read_first_bytes(Handler handler) {
    read_input(unless_failed(std::move(handler), [this](const Handler& opened) {
      if (begins_tls(unread_.front())) {
        shake_hands(opened);
      } else if (side_ == TlsSide::server_or_plain) {
        opened({}, 0);
      } else if (side_ == TlsSide::server && may_begin_hello(unread_.front())) {
        add_output(std::as_bytes(std::span(tls_on_one_side)));
        write_output_then_fail(TlsFailure::is_plain, opened);
      } else {
        opened(error_of(TlsFailure::other_program), 0);
      }
    }));
  }

  void shake_hands(const Handler& handler) {
    const bool is_first_step = !session_;
    if (is_first_step) start_session();
    ERR_clear_error();
    const int result = SSL_get_error(session_.get(), SSL_do_handshake(session_.get()));
    if (result != SSL_ERROR_NONE && result != SSL_ERROR_WANT_READ) {
      write_output_then_fail(failure_from_openssl(), handler);
      return;
    }
    write_output(unless_failed(handler, [this, result, is_first_step](const Handler& opened) {
      if (result == SSL_ERROR_NONE) {
        opened({}, 0);
      } else if (is_first_step && side_ == TlsSide::client) {
        read_first_bytes(opened);
      } else {
        read_input(unless_failed(opened, [this](const Handler& same) { shake_hands(same); }));
      }
    }));
  }

  void read_then_decrypt(std::span<std::byte> into, Handler handler) {
    read_input(unless_failed(std::move(handler), [this, into](const Handler& read) { decrypt(into, read); }));
  }

  void decrypt(std::span<std::byte> into, const Handler& handler) {
    if (!session_) {
      handler({}, take_unread(into));
      return;
    }
    std::size_t total = 0;
    std::size_t count = 0;
    int result = 1;
    ERR_clear_error();
    while (result == 1 && total < into.size() && (!unread_.empty() || SSL_has_pending(session_.get()) == 1)) {
      result = SSL_read_ex(session_.get(), into.data() + total, into.size() - total, &count);
      if (result == 1) total += count;
    }
    if (result != 1 && SSL_get_error(session_.get(), result) != SSL_ERROR_WANT_READ) {
      handler(error_of(failure_from_openssl()), 0);
    } else if (total > 0) {
      handler({}, total);
    } else {
      read_then_decrypt(into, handler);
    }
  }

  void encrypt(std::size_t done, Handler handler) {
    for (const std::size_t limit = done + max_bytes_per_write; !unencrypted_.empty() && done < limit;) {
      Bytes& part = unencrypted_.back();
      std::size_t count = 0;
      if (!part.empty() &&
          SSL_write_ex(session_.get(), part.data(), std::min(part.size(), max_bytes_per_write), &count) != 1) {
        write_output_then_fail(failure_from_openssl(), handler);
        return;
      }
      done += count;
      part = part.subspan(count);
      if (part.empty()) unencrypted_.pop_back();
    }
    write_output(unless_failed(std::move(handler), [this, done](const Handler& written) {
      unencrypted_.empty() ? written({}, done) : encrypt(done, written);
    }));
  }

  Reactor& reactor_;
  std::unique_ptr<Stream> inner_;
  SSL_CTX* context_;
  TlsSide side_;
  /// Null until the handshake begins, and for ever if the bytes are passed through.
  std::unique_ptr<SSL, void (*)(SSL*)> session_{nullptr, SSL_free};

  std::vector<std::byte> input_ = std::vector<std::byte>(first_input_bytes);
  Bytes unread_;  ///< The part of the input that OpenSSL has not taken.
  bool has_filled_input_ = false;
  std::vector<Bytes> unencrypted_;  ///< The rest of a write, with its next part last.
  std::vector<std::byte> output_;
  std::vector<std::byte> output_being_written_;
};

}  // namespace

std::unique_ptr<Stream> make_tls_stream(Reactor& reactor, std::unique_ptr<Stream> inner, SSL_CTX* context,
                                        TlsSide side) {
  return std::make_unique<TlsStream>(reactor, std::move(inner), context, side);
}

}  // namespace amphi::real
