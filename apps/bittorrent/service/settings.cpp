// Reads FILE PORT [MEMBER...] and the named settings that may stand among the members.
#include "bittorrent/service/settings.hpp"

namespace bittorrent {
namespace {

void require(bool ok, const std::string& cause) {
  if (!ok) throw amphi::InputError(cause);
}

void read_setting(const amphi::Agent& self, const std::string& name, std::size_t value, Settings& settings) {
  if (name == "id") {
    settings.id = from_hex(self.arg<std::string>(value));
    require(settings.id.has_value(), "an id is the 64 hexadecimal digits that share prints");
  } else if (name == "stay") {
    settings.stay = self.arg<amphi::Duration>(value);
  } else if (name == "patience") {
    settings.patience = self.arg<amphi::Duration>(value);
  } else if (name == "size" && settings.is_made_up()) {
    settings.size = self.arg<std::uint64_t>(value);
    require(settings.size <= max_file_bytes, "the size is at most 256 TiB");
  } else if (name == "pieces" && settings.is_made_up()) {
    settings.pieces = self.arg<int>(value);
    require(settings.pieces >= 1 && settings.pieces <= max_pieces, "a file has from 1 to 4096 pieces");
  } else {
    throw amphi::InputError(fmt::format(R"("{:.80}" is not HOST:PORT, id, stay or patience)", name));
  }
}

void require_place(amphi::Agent& self, const std::string& text) {
  try {
    self.connect(text);
  } catch (const amphi::Error& error) {
    throw amphi::InputError(error.what());
  }
}

}  // namespace

Settings read_settings(amphi::Agent& self) {
  const std::vector<std::string>& words = self.args();
  require(words.size() >= 2 && !words[0].empty(),
          fmt::format("write {} FILE PORT [HOST:PORT...] [id ID] [stay TIME] [patience TIME]", self.role()));
  require(!words[0].ends_with('/'), "FILE is the name of a file, and not that of a folder");
  require(words[1].find(':') == std::string::npos,
          "this member's own PORT comes before the HOST:PORT of others");
  Settings settings{words[0], self.arg<std::uint16_t>(1)};
  for (std::size_t next = 2; next < words.size();) {
    const std::string& word = words[next++];
    if (word.find(':') != std::string::npos) {
      require_place(self, word);
      settings.members.push_back(word);
    } else {
      read_setting(self, word, next++, settings);
    }
  }
  return settings;
}

}  // namespace bittorrent
