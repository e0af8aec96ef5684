// The little of HTTP/1.1 (RFC 9112) that a scraper needs, with limits on what one can make the node spend.
#include "deploy/metrics/metrics_server.hpp"

#include <fmt/format.h>

#include <array>

#include "core/support/text.hpp"

namespace amphi::deploy {
namespace {

constexpr std::size_t max_exchanges = 64;
constexpr std::size_t max_request_bytes = 8192;
constexpr double max_exchange_seconds = 10;

std::string head_of(std::string_view status, std::size_t body_bytes) {
  return fmt::format(
      "HTTP/1.1 {}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: {}\r\n"
      "Allow: GET, HEAD\r\nConnection: close\r\n\r\n",
      status, body_bytes);
}

}  // namespace

/// The connection closes when the last handler lets go of this.
struct MetricsServer::Exchange {
  std::unique_ptr<real::Stream> stream;
  std::array<char, max_request_bytes> request{};
  std::size_t request_bytes = 0;
  std::string response;
};

MetricsServer::MetricsServer(real::Reactor& reactor, const real::Endpoint& endpoint,
                             std::function<std::string()> page)
    : reactor_(reactor), dialler_(reactor, nullptr), page_(std::move(page)) {
  dialler_.listen(endpoint, [this](std::error_code error, std::unique_ptr<real::Stream> stream) {
    if (!error) accept(std::move(stream));
  });
}

void MetricsServer::accept(std::unique_ptr<real::Stream> stream) {
  const auto close = [](const std::weak_ptr<Exchange>& weak) {
    if (const auto exchange = weak.lock()) exchange->stream->close();
  };
  std::erase_if(exchanges_, [](const auto& exchange) { return exchange.expired(); });
  if (exchanges_.size() == max_exchanges) {
    close(exchanges_.front());
    exchanges_.pop_front();
  }
  // Not make_shared, which would keep the buffer for as long as the timer's weak pointer.
  const std::shared_ptr<Exchange> exchange = std::make_unique<Exchange>(Exchange{std::move(stream)});
  reactor_.after(max_exchange_seconds, [close, weak = exchanges_.emplace_back(exchange)] { close(weak); });
  read(exchange);
}

void MetricsServer::read(const std::shared_ptr<Exchange>& exchange) {
  const auto room = std::as_writable_bytes(std::span(exchange->request).subspan(exchange->request_bytes));
  exchange->stream->read_some(room, [this, exchange](std::error_code error, std::size_t bytes) {
    if (error) return;
    const std::string_view request(exchange->request.data(), exchange->request_bytes += bytes);
    if (request.find("\n\r\n") != std::string_view::npos || request.find("\n\n") != std::string_view::npos) {
      exchange->response = response_to(request);
    } else if (request.size() == max_request_bytes) {
      exchange->response = head_of("431 Request Header Fields Too Large", 0);
    } else {
      read(exchange);
      return;
    }
    const auto response = std::as_bytes(std::span(exchange->response));
    exchange->stream->write_all({&response, 1},
                                [exchange](std::error_code /*error*/, std::size_t /*bytes*/) {});
  });
}

std::string MetricsServer::response_to(std::string_view request) const {
  const std::vector<std::string_view> words = detail::split(request.substr(0, request.find('\n')), " ");
  if (words.size() != 3 || !words[2].starts_with("HTTP/1.")) return head_of("400 Bad Request", 0);
  if (words[0] != "GET" && words[0] != "HEAD") return head_of("405 Method Not Allowed", 0);
  if (words[1].substr(0, words[1].find('?')) != "/metrics") return head_of("404 Not Found", 0);
  const std::string page = page_();
  return head_of("200 OK", page.size()) + (words[0] == "GET" ? page : "");
}

}  // namespace amphi::deploy
