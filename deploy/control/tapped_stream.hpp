// Passes all through to another stream, and keeps the last bytes that were read. When a node has ended, they
// hold what its shell printed after the last record of TLS.
#pragma once

#include "transport-real/io/stream.hpp"

namespace amphi::deploy {

class TappedStream final : public real::Stream {
 public:
  explicit TappedStream(std::unique_ptr<real::Stream> inner) : inner_(std::move(inner)) {}

  void open(Handler handler) override { inner_->open(std::move(handler)); }

  void read_some(std::span<std::byte> into, Handler handler) override {
    inner_->read_some(into,
                      [this, into, handler = std::move(handler)](std::error_code error, std::size_t bytes) {
                        // A record that was cut short takes in what follows it, up to its full length.
                        constexpr std::size_t max_record_bytes = 17000;
                        if (last_bytes_.size() > 2 * max_record_bytes)
                          last_bytes_.erase(0, last_bytes_.size() - max_record_bytes);
                        last_bytes_.append(reinterpret_cast<const char*>(into.data()), bytes);
                        handler(error, bytes);
                      });
  }

  void write_all(std::span<const std::span<const std::byte>> parts, Handler handler) override {
    inner_->write_all(parts, std::move(handler));
  }

  void close() override { inner_->close(); }
  std::string name() const override { return inner_->name(); }

  const std::string& last_bytes() const { return last_bytes_; }

 private:
  std::unique_ptr<real::Stream> inner_;
  std::string last_bytes_;
};

}  // namespace amphi::deploy
