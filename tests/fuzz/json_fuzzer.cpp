// Fuzzes messages as JSON: any text is refused, or gives a message whose JSON reads back as the same.
#include "core/message/json.hpp"
#include "tests/support/samples.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace amphi::detail;
  const auto rewritten = [](std::string_view json) {
    const MessageType& type = type_of<samples::Kinds>();
    return json_of(type, *packet_from_json(type, json, [](std::string_view) { return std::nullopt; }));
  };
  std::string json;
  try {
    json = rewritten({reinterpret_cast<const char*>(data), size});
  } catch (const amphi::InputError& error) {
    if (!std::string_view(error.what()).starts_with("Kinds: ")) std::abort();
    return 0;
  }
  if (rewritten(json) != json) std::abort();
  return 0;
}
