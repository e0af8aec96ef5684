// Asks all given members at once, and takes the first description that fits.
#include "bittorrent/service/joining.hpp"

#include <algorithm>

#include "bittorrent/service/messages.hpp"

namespace bittorrent {
namespace {

constexpr amphi::Duration retry_period{1};
constexpr amphi::Duration offer_timeout{30};

struct Member {
  std::string name;
  bool is_asked = false;
  bool has_other_file = false;
  std::string trouble;  ///< The last that was logged.
};

/// The calls share it, since some end after the search.
struct Search {
  amphi::Agent& self;
  std::optional<Digest> id;
  std::vector<Member> members;
  std::optional<Torrent> found;

  void take(Member& member, const amphi::Future<Offer>& call) {
    member.is_asked = false;
    if (found) return;
    const std::string trouble = examine(member, call);
    if (found) {
      self.stop();
    } else if (std::exchange(member.trouble, trouble) != trouble) {
      self.warn("cannot join through {} yet: {:.300}", member.name, trouble);
    }
  }

  std::string examine(Member& member, const amphi::Future<Offer>& call) {
    std::optional<Torrent> torrent;
    try {
      torrent = call.get().torrent;
    } catch (const amphi::Error& error) {
      return error.what();
    }
    if (!torrent) return "it does not know the file";
    if (!is_well_formed(*torrent)) return "its description of the file makes no sense";
    member.has_other_file = id && id_of(*torrent) != id;
    if (member.has_other_file) return "it shares another file, with the id " + to_hex(id_of(*torrent));
    found = std::move(torrent);
    return {};
  }
};

}  // namespace

Torrent ask_for_torrent(amphi::Agent& self, const Settings& settings) {
  const auto search = std::make_shared<Search>(Search{self, settings.id});
  for (const std::string& name : settings.members) search->members.push_back({name});
  while (!search->found) {
    if (std::ranges::all_of(search->members, &Member::has_other_file))
      throw amphi::InputError("no member that was given shares the file with the id " + to_hex(*settings.id));
    for (Member& member : search->members) {
      if (std::exchange(member.is_asked, true)) continue;
      self.connect(member.name)
          .call_async(GetTorrent{}, offer_timeout)
          .then([search, &member](const amphi::Future<Offer>& call) { search->take(member, call); });
    }
    self.run_for(retry_period);
  }
  return *search->found;
}

}  // namespace bittorrent
