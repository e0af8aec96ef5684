// Makes TCP streams, by dialling and by accepting.
#pragma once

#include "transport-real/io/stream.hpp"
#include "transport-real/io/tls.hpp"

namespace amphi::real {

class Dialler {
 public:
  using AcceptHandler = std::function<void(std::error_code, std::unique_ptr<Stream>)>;

  /// The streams are plain if `tls` is null.
  Dialler(Reactor& reactor, std::shared_ptr<const Tls> tls);
  ~Dialler();

  /// Opening the stream tries every address of the machine's name.
  std::unique_ptr<Stream> dial(const Endpoint& endpoint);
  /// Returns the port, which the system chooses if the endpoint's is 0. The handler is called for each accepted
  /// stream, and for each error, after which accepting pauses for a moment. It may be called for several ports,
  /// and by any thread. Throws std::system_error.
  std::uint16_t listen(const Endpoint& endpoint, AcceptHandler handler);

 private:
  struct Port;

  void accept_next(Port& port);

  Reactor& reactor_;
  std::shared_ptr<const Tls> tls_;
  std::vector<std::unique_ptr<Port>> ports_;
};

}  // namespace amphi::real
