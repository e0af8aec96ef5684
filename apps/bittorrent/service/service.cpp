// The life of a member: it learns what the file is, checks what it has of it, fetches the rest and shares it.
//
// No record of finished pieces is kept, since a crash could leave it at odds with the file. Each start hashes
// what is there.
#include "bittorrent/service/service.hpp"

#include "bittorrent/files/disk_file.hpp"
#include "bittorrent/files/made_up_file.hpp"
#include "bittorrent/service/joining.hpp"
#include "bittorrent/service/membership.hpp"

namespace bittorrent {
namespace {

using namespace std::chrono_literals;

constexpr int blocks_between_pauses = 64;
constexpr int seconds_between_logs = 5;
constexpr amphi::Duration time_to_starve = 10s;

/// A message that nothing takes would stay in the queue for ever.
template <class... Messages>
void discard(amphi::Agent& self) {
  (self.on<Messages>([](const amphi::Received<Messages>&) {}), ...);
}

class Service {
 public:
  explicit Service(amphi::Agent& self) : self_(self), settings_(read_settings(self)) {
    if (settings_.port != 0) self.listen(settings_.port);
    // Membership and its peer replace the handlers that they need.
    discard<Metainfo, Announce, Swarm, Handshake, Have, Interest, Choke, Request, Piece, Offer, Members,
            Goodbye, Receipt, Progress>(self);
    self.serve<GetMembers>([](GetMembers) { return Members{}; });
    self.serve<GetReceipt>([](GetReceipt request) { return Receipt{request.number}; });
    self.serve<GetTorrent>([this](GetTorrent) { return copy_ ? Offer{copy_->torrent()} : Offer{}; });
    self.serve<Status>([this](Status) { return progress(); });
    self.on_stop([this] { leave(); });
    self.after(1s, [this] { count_second(); });
  }

  void share() {
    take_whole_file(settings_.id);
    stay();
  }

  void fetch() {
    if (settings_.members.empty()) throw amphi::InputError("fetch needs the HOST:PORT of a member");
    if (settings_.is_made_up() || !is_taken(settings_.path)) {
      download(find_torrent());
    } else {
      take_whole_file(settings_.id ? *settings_.id : id_of(find_torrent()));
    }
    stay();
  }

 private:
  /// That of an earlier start if it still applies, so that a restart needs nobody.
  Torrent find_torrent() {
    const std::string& path = settings_.path;
    std::optional<Torrent> torrent = self_.storage().get<Torrent>("torrent of " + path);
    if (torrent && (!settings_.id || id_of(*torrent) == settings_.id) &&
        (settings_.is_made_up() || is_taken(path) || is_taken(partial_path(path, *torrent))))
      return *torrent;
    torrent = ask_for_torrent(self_, settings_);
    if (settings_.is_made_up() || !is_taken(path)) self_.storage().put("torrent of " + path, *torrent);
    return *torrent;
  }

  void take_whole_file(const std::optional<Digest>& wanted) {
    file_ = settings_.is_made_up() ? make_up_file(settings_.size) : open_whole_file(settings_.path);
    Torrent torrent = describe(*file_, settings_.pieces, begin_checking());
    if (wanted && id_of(torrent) != wanted) {
      throw amphi::InputError(
          settings_.path, 0,
          fmt::format("is not the file with the id {}, and is left as it is", to_hex(*wanted)));
    }
    Bitfield all(torrent.digests.size(), true);
    join(std::move(torrent), std::move(all));
  }

  void download(const Torrent& torrent) {
    file_ = settings_.is_made_up() ? open_made_up_download(self_, torrent.size)
                                   : open_download(settings_.path, torrent);
    join(torrent, find_good_pieces(*file_, torrent, begin_checking()));
    state_ = State::fetching;
    const std::uint64_t resumed = copy_->good_bytes();
    self_.log("fetching {}, id {}: {} of {} bytes are here", settings_.path, id_, resumed, torrent.size);
    self_.record("resumed_bytes", static_cast<double>(resumed));

    while (copy_->missing() > 0) self_.run_one();
    if (file_->was_touched() && find_good_pieces(*file_, torrent, begin_checking()) != copy_->has()) {
      throw amphi::InputError(partial_path(settings_.path, torrent), 0,
                              "was changed by another program; start again to mend it");
    }
    file_->finish();
    self_.record("download_time", self_.now());
    self_.record("downloaded_bytes", membership_->peer().downloaded_bytes());
  }

  Pause begin_checking() {
    state_ = State::checking;
    return [this](int block) {
      checked_bytes_ = offset_of(block);
      if ((block + 1) % blocks_between_pauses == 0) self_.run_one(0s);
    };
  }

  void join(Torrent torrent, Bitfield has) {
    id_ = to_hex(id_of(torrent));
    copy_.emplace(*file_, std::move(torrent), std::move(has));
    membership_.emplace(self_, *copy_, settings_.members);
  }

  void stay() {
    state_ = State::sharing;
    self_.record("progress", 1);
    self_.log("sharing {}, id {}: {} bytes", settings_.path, id_, file_->size());
    settings_.stay == amphi::forever ? self_.run() : self_.run_for(settings_.stay);
    leave();
  }

  void leave() {
    if (membership_) membership_->leave();
  }

  /// `every` would make up for the seconds in which the machine slept, and all neighbours would seem to stall.
  void count_second() {
    self_.after(1s, [this] { count_second(); });
    const std::uint64_t blocks = membership_ ? membership_->peer().new_blocks() : 0;
    const bool is_waiting = state_ == State::joining || state_ == State::fetching;
    const bool has_moved = std::exchange(blocks_before_, blocks) != blocks;
    fruitless_time_ = is_waiting && !has_moved ? fruitless_time_ + 1s : 0s;
    self_.expect(fruitless_time_ <= settings_.patience, "nothing of {} has come for {} s", settings_.path,
                 settings_.patience.count());
    if (membership_) membership_->count_second(fruitless_time_ >= time_to_starve);
    report_progress(++seconds_ % seconds_between_logs == 0);
  }

  void report_progress(bool logs) {
    if (state_ == State::checking && logs)
      self_.log("checking {}: {} of {} bytes", settings_.path, checked_bytes_, file_->size());
    if (state_ != State::fetching) return;
    const Progress now = progress();
    const double share = static_cast<double>(now.have) / static_cast<double>(now.size);
    self_.record("progress", share);
    if (!logs || (fruitless_time_ > time_to_starve && seconds_ % 60 != 0)) return;
    const double rate =
        static_cast<double>(now.downloaded - downloaded_at_log_) / (self_.now() - logged_).count();
    self_.log("{:.1f}% of {}, {:.1f} MB/s, neighbours: {}", 100 * share, settings_.path, rate / 1e6,
              now.neighbours);
    downloaded_at_log_ = now.downloaded;
    logged_ = self_.now();
  }

  Progress progress() const {
    constexpr std::array names = {"joining", "checking", "fetching", "sharing"};
    Progress result{names.at(static_cast<std::size_t>(state_)), id_, file_ ? file_->size() : 0};
    if (!membership_) return result;
    const Peer& peer = membership_->peer();
    result.have = copy_->good_bytes();
    result.downloaded = static_cast<std::uint64_t>(peer.downloaded_bytes());
    result.uploaded = static_cast<std::uint64_t>(peer.uploaded_bytes());
    result.neighbours = peer.neighbours().size();
    return result;
  }

  enum class State : std::uint8_t { joining, checking, fetching, sharing };

  amphi::Agent& self_;
  Settings settings_;
  State state_ = State::joining;
  std::string id_;
  std::unique_ptr<File> file_;
  std::optional<Copy> copy_;
  std::optional<Membership> membership_;

  std::int64_t seconds_ = 0;
  amphi::Duration fruitless_time_{0};
  std::uint64_t blocks_before_ = 0;  ///< A second ago.
  std::uint64_t checked_bytes_ = 0;
  std::uint64_t downloaded_at_log_ = 0;
  amphi::Duration logged_{0};
};

}  // namespace

void share(amphi::Agent& self) { Service(self).share(); }

void fetch(amphi::Agent& self) { Service(self).fetch(); }

}  // namespace bittorrent
