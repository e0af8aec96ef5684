// The stream over a pair of descriptors, and the kinds of error that any stream can give.
#include "transport-real/io/stream.hpp"

#include <asio/posix/stream_descriptor.hpp>

#include "transport-real/io/asio_stream.hpp"
#include "transport-real/io/tls.hpp"

namespace amphi::real {
namespace {

class DescriptorStream final : public AsioStream {
 public:
  DescriptorStream(Reactor& reactor, int input, int output)
      : AsioStream(reactor), input_(reactor.context(), input), output_(reactor.context(), output) {}

  void open(Handler handler) override { succeed_later(std::move(handler)); }
  void read_some(std::span<std::byte> into, Handler handler) override {
    input_.async_read_some(asio::buffer(into.data(), into.size()), with_lock(std::move(handler)));
  }
  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override {
    write_to(output_, parts, std::move(handler));
  }
  void close() override {
    std::error_code ignored;
    input_.close(ignored);
    output_.close(ignored);
  }
  std::string name() const override { return "a pipe"; }

 private:
  asio::posix::stream_descriptor input_;
  asio::posix::stream_descriptor output_;
};

}  // namespace

bool is_disagreement(std::error_code error) {
  return error == std::errc::protocol_error || error.category() == error_of(TlsFailure::other).category();
}

bool is_hang_up(std::error_code error) {
  return error == asio::error::eof || error == asio::error::connection_reset ||
         error == asio::error::broken_pipe;
}

bool is_out_of_resources(std::error_code error) {
  return error.category() == asio::system_category() && (error.value() == EMFILE || error.value() == ENFILE ||
                                                         error.value() == ENOBUFS || error.value() == ENOMEM);
}

std::unique_ptr<Stream> make_descriptor_stream(Reactor& reactor, int input, int output) {
  return std::make_unique<DescriptorStream>(reactor, input, output);
}

}  // namespace amphi::real
