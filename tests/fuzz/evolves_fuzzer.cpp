// Fuzzes `evolves`. An input is a byte for the layout, a schema, a line end, and a payload in that schema.
#include <amphi/message.hpp>

#include "core/message/types.hpp"

namespace {

struct Hollow {
  static constexpr bool evolves = true;
};
struct Tree {
  std::vector<Tree> a;
  std::unique_ptr<Tree> b;
  std::variant<int, Hollow, std::string> c;
  std::map<int, std::optional<Hollow>> d;
  std::shared_ptr<std::vector<std::shared_ptr<Hollow>>> e;
  std::bitset<9> f;
  static constexpr bool evolves = true;
};
AMPHI_FIELDS(Hollow);
AMPHI_MESSAGE(Tree, a, b, c, d, e, f);

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace amphi::detail;
  const std::string_view input(reinterpret_cast<const char*>(data), size);
  const std::size_t line_end = input.find('\n', 1);
  if (line_end == std::string_view::npos) return 0;
  const std::string_view schema = input.substr(1, line_end - 1);
  const std::string_view payload = input.substr(line_end + 1);

  PacketPtr packet = make_packet(payload.size());
  packet->type = type_id("Tree", schema);
  packet->layout = native_layout ^ (data[0] & (big_endian_bit | unsigned_char_bit));
  packet->size = static_cast<std::uint32_t>(payload.size());
  std::memcpy(packet->payload(), payload.data(), payload.size());
  packet = with_schema(std::move(packet), schema);
  try {
    const Tree tree = decode<Tree>(*packet);
    if (!is_known(*packet) || !amphi::to_string(tree).starts_with("Tree{")) std::abort();
  } catch (const Undecodable&) {
    return 0;
  }
  return 0;
}
