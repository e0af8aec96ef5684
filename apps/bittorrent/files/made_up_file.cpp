// Makes up blocks from their numbers, and keeps a download of them in an agent's storage.
#include "bittorrent/files/made_up_file.hpp"

namespace bittorrent {
namespace {

class MadeUpFile : public File {
 public:
  explicit MadeUpFile(std::uint64_t size) : size_(size) {}

  std::uint64_t size() const override { return size_; }

  const Piece& read(int block) override {
    const std::uint64_t bytes = size_of(block, size_);
    const std::string label = std::to_string(block).substr(0, bytes);
    block_ = {block, label, bytes - label.size()};
    return block_;
  }

  bool fits(const Piece& block) const override { return block.size() == size_of(block.index, size_); }
  void write(const Piece& /*block*/) override { throw amphi::Error("a whole file is never written"); }

 private:
  std::uint64_t size_;
  Piece block_{};
};

class MadeUpDownload : public File {
 public:
  MadeUpDownload(amphi::Agent& self, std::uint64_t size) : self_(self), original_(size) {}

  std::uint64_t size() const override { return original_.size(); }

  const Piece& read(int block) override {
    block_ = self_.storage().get<Piece>(key_of(block)).value_or(Piece{});
    return block_;
  }

  bool fits(const Piece& block) const override { return original_.fits(block); }

  /// It takes two steps, so that `check --crashes` can tear a write as a disk can.
  void write(const Piece& block) override {
    self_.storage().put(key_of(block.index), Piece{block.index, "torn"});
    self_.storage().put(key_of(block.index), block);
  }

  /// This test does not rest on the digests, and so would show a fault in their use.
  void finish() override {
    for (int block = 0; block < blocks_in(size()); ++block) {
      self_.expect(read(block).bytes == original_.read(block).bytes, "block {} is not that of a made-up file",
                   block);
    }
  }

 private:
  static std::string key_of(int block) { return fmt::format("block {}", block); }

  amphi::Agent& self_;
  MadeUpFile original_;
  Piece block_{};
};

}  // namespace

std::unique_ptr<File> make_up_file(std::uint64_t size) { return std::make_unique<MadeUpFile>(size); }

std::unique_ptr<File> open_made_up_download(amphi::Agent& self, std::uint64_t size) {
  return std::make_unique<MadeUpDownload>(self, size);
}

}  // namespace bittorrent
