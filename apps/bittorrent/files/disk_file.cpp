// Reads and writes blocks in place, and gives a download its name only when it is whole and on the disk.
#include "bittorrent/files/disk_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>

namespace bittorrent {
namespace {

namespace fs = std::filesystem;

class Descriptor {
 public:
  Descriptor(const std::string& path, int flags) : number_(open(path.c_str(), flags | O_CLOEXEC, 0666)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int number() const { return number_; }

 private:
  int number_;
};

class DiskFile : public File {
 public:
  /// Without O_NONBLOCK, opening a pipe by mistake would hang.
  DiskFile(std::string path, int flags, const char* failure)
      : path_(std::move(path)), descriptor_(path_, flags | O_NONBLOCK) {
    require(descriptor_.number() >= 0, failure);
    seen_ = status();
    if (!S_ISREG(seen_.st_mode)) fail(fmt::format("{}: it is not a regular file", failure));
    size_ = seen_.st_size;
    if (size_ > max_file_bytes) fail("is over 256 TiB");
  }

  std::uint64_t size() const override { return size_; }

  const Piece& read(int block) override {
    block_.index = block;
    block_.bytes.resize(size_of(block, size_));
    const bool is_whole = transfer(pread, block_.bytes.data(), block, "cannot be read");
    if (!is_whole || (!is_download_ && was_touched())) fail("has changed while it was shared");
    return block_;
  }

  bool is_hole(int block) const override {
    const off_t data = lseek(descriptor_.number(), position_of(block), SEEK_DATA);
    return data < 0 ? errno == ENXIO : data >= position_of(block + 1);
  }

  bool fits(const Piece& block) const override {
    return block.bytes.size() == size_of(block.index, size_) && block.padding.bytes == 0;
  }

  void write(const Piece& block) override {
    was_touched();
    if (!transfer(pwrite, block.bytes.data(), block.index, "cannot be written")) fail("cannot be written");
    // The disk starts on it now, or `finish` would keep the neighbours waiting for all of the file.
    sync_file_range(descriptor_.number(), position_of(block.index), block_bytes, SYNC_FILE_RANGE_WRITE);
    seen_ = status();
  }

  bool was_touched() override {
    const struct stat now = status();
    was_touched_ = was_touched_ || now.st_size != seen_.st_size || now.st_mtim.tv_sec != seen_.st_mtim.tv_sec ||
                   now.st_mtim.tv_nsec != seen_.st_mtim.tv_nsec;
    return was_touched_;
  }

  void begin_download(std::string target, std::uint64_t size) {
    if (flock(descriptor_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      fail("is being fetched by another process");
    is_download_ = true;
    target_ = std::move(target);
    size_ = size;
    try {
      require_room();
      set_length();
    } catch (const amphi::InputError&) {
      if (seen_.st_size == 0) unlink(path_.c_str());
      throw;
    }
    seen_ = status();
  }

  void finish() override {
    set_length();
    require(fsync(descriptor_.number()) == 0, "cannot be written");
    if (!rename_to_target()) {
      if (errno == EEXIST) fail(fmt::format("is whole, but another file has taken the name {}", target_));
      require(false, "cannot be renamed");
    }
    // If this fails, a loss of power can bring back the old name, which does no harm.
    fsync(Descriptor(fs::absolute(target_).parent_path(), O_RDONLY).number());
    path_ = target_;
    seen_ = status();
    is_download_ = was_touched_ = false;
  }

 private:
  static off_t position_of(int block) { return static_cast<off_t>(offset_of(block)); }

  [[noreturn]] void fail(const std::string& cause) const { throw amphi::InputError(path_, 0, cause); }

  void require(bool ok, const char* failure) const {
    if (!ok) fail(fmt::format("{}: {}", failure, std::generic_category().message(errno)));
  }

  struct stat status() const {
    struct stat result{};
    require(fstat(descriptor_.number(), &result) == 0, "cannot be read");
    return result;
  }

  /// Calls `pread` or `pwrite` until the block is done. Returns false if the file ends first.
  template <class Call, class Byte>
  bool transfer(Call call, Byte* bytes, int block, const char* failure) const {
    const auto count = static_cast<ssize_t>(size_of(block, size_));
    for (ssize_t done = 0; done < count;) {
      const ssize_t step = call(descriptor_.number(), bytes + done, count - done, position_of(block) + done);
      if (step == 0) return false;
      require(step > 0 || errno == EINTR, failure);
      done += std::max<ssize_t>(step, 0);
    }
    return true;
  }

  void set_length() const {
    require(ftruncate(descriptor_.number(), static_cast<off_t>(size_)) == 0, "cannot be written");
  }

  void require_room() const {
    struct statvfs disk{};
    if (fstatvfs(descriptor_.number(), &disk) != 0 || disk.f_blocks == 0) return;  // The writes will tell.
    const std::uint64_t free_bytes = std::uint64_t{disk.f_bavail} * disk.f_frsize;
    const std::uint64_t needed =
        size_ - std::min(size_, static_cast<std::uint64_t>(seen_.st_blocks) * S_BLKSIZE);
    if (needed > free_bytes)
      fail(fmt::format("the disk is too full: {} more bytes are needed, and {} are free", needed, free_bytes));
  }

  /// Neither way replaces a file. The second is for file systems such as NFS, which lack the first.
  bool rename_to_target() const {
    if (renameat2(AT_FDCWD, path_.c_str(), AT_FDCWD, target_.c_str(), RENAME_NOREPLACE) == 0) return true;
    return errno == EINVAL && link(path_.c_str(), target_.c_str()) == 0 && unlink(path_.c_str()) == 0;
  }

  std::string path_;
  std::string target_;
  Descriptor descriptor_;
  std::uint64_t size_ = 0;
  struct stat seen_{};  ///< As this process last left it.
  bool is_download_ = false;
  bool was_touched_ = false;
  Piece block_{};
};

}  // namespace

std::unique_ptr<File> open_whole_file(const std::string& path) {
  return std::make_unique<DiskFile>(path, O_RDONLY, "cannot be read");
}

std::string partial_path(const std::string& path, const Torrent& torrent) {
  constexpr std::size_t max_stem_bytes = 230;  // A name may have 255.
  const std::string stem = fs::path(path).filename().string().substr(0, max_stem_bytes);
  return fs::path(path).replace_filename(fmt::format("{}.{:.16}.part", stem, to_hex(id_of(torrent))));
}

std::unique_ptr<File> open_download(const std::string& path, const Torrent& torrent) {
  auto file = std::make_unique<DiskFile>(partial_path(path, torrent), O_RDWR | O_CREAT | O_NOFOLLOW,
                                         "cannot be written");
  file->begin_download(path, torrent.size);
  return file;
}

bool is_taken(const std::string& path) {
  std::error_code error;
  const fs::file_status status = fs::symlink_status(path, error);
  if (!fs::status_known(status)) throw amphi::InputError(path, 0, "cannot be used: " + error.message());
  return fs::exists(status);
}

}  // namespace bittorrent
