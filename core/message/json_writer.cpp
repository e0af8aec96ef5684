// Writes a message as JSON, by walking through its payload along its schema.
#include <cmath>

#include "core/message/addressing.hpp"
#include "core/message/json.hpp"
#include "core/message/json_forms.hpp"
#include "core/message/json_text.hpp"
#include "core/message/types.hpp"
#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

using Kind = SchemaNode::Kind;

/// For a packet that has the reader's own fields.
class NoGuide final : public FieldGuide {
 public:
  using FieldGuide::FieldGuide;

  bool leads(const void* /*type*/) const override { return false; }
  void enter(const void* /*type*/) override {}
  std::size_t next_field() override { return no_more_fields; }
};

/// The packet as this program would have written it, which the walk can trust.
PacketPtr recoded(const MessageType& type, const Packet& packet) {
  try {
    if (!reads(type, packet)) throw Undecodable("it is another type than this program's " + type.name);
    return type.recode(
        *(packet.type == type.id ? std::make_unique<NoGuide>(packet) : guide_by_name(type, packet)));
  } catch (const std::runtime_error& cause) {
    throw_undecodable(packet, cause);
  } catch (const std::invalid_argument& cause) {
    throw_undecodable(packet, cause);
  }
}

class JsonWriter {
 public:
  explicit JsonWriter(const Packet& packet) : packet_(packet), decoder_(packet) {}

  std::string write(const SchemaNode& type) {
    add(type);
    return std::move(json_);
  }

 private:
  void add(const SchemaNode& type) {
    if (++depth_ > Nesting::max_depth || json_.size() > limits::max_decoded_bytes(packet_.size))
      throw Error("the message cannot be written as JSON: its pointers make a cycle, or share too much");
    if (type.is_padded) take(1);
    is_shown_as_bytes(type) ? add_opaque(type) : add_content(type);
    --depth_;
  }

  void add_content(const SchemaNode& type) {
    switch (type.kind) {
      case Kind::boolean: json_ += read<bool>() ? "true" : "false"; break;
      case Kind::character: add_character(read<unsigned char>()); break;
      case Kind::signed_integer:
      case Kind::unsigned_integer: json_ += read_integer(type); break;
      case Kind::floating: add_floating(type); break;
      case Kind::string: add_string(take(read<std::uint32_t>())); break;
      case Kind::address: add_string(to_string(Addressing::from_bits(read<std::uint64_t>()))); break;
      case Kind::ballast: json_ += std::to_string(read<std::uint64_t>()); break;
      case Kind::bits: add_bits(type.size); break;
      case Kind::sequence: add_sequence(type); break;
      case Kind::array: add_list(type.size, [&](std::size_t /*index*/) { add(*type.parts[0]); }); break;
      case Kind::complex: add_list(2, [&](std::size_t /*index*/) { add(*type.parts[0]); }); break;
      case Kind::tuple: add_list(type.parts.size(), [&](std::size_t index) { add(*type.parts[index]); }); break;
      case Kind::optional: add_optional(!read<bool>(), *type.parts[0]); break;
      case Kind::pointer: add_optional(read<bool>(), *type.parts[0]); break;
      case Kind::shared: add_shared(read<std::uint32_t>(), *type.parts[0]); break;
      case Kind::variant: add_variant(read<std::uint32_t>(), type); break;
      case Kind::duration:
      case Kind::time: add(*type.parts[0]); break;
      case Kind::fields: add_fields(type); break;
      case Kind::none:
      case Kind::opaque: json_ += "null"; break;
    }
  }

  void add_character(unsigned char code) {
    code < 0x80 ? add_string(std::string(1, static_cast<char>(code))) : void(json_ += std::to_string(code));
  }

  std::string read_integer(const SchemaNode& type) {
    const auto text_of = [&]<class Unsigned>(Unsigned bits) {
      return type.kind == Kind::unsigned_integer
                 ? std::to_string(bits)
                 : std::to_string(static_cast<std::make_signed_t<Unsigned>>(bits));
    };
    if (type.size == 8) return text_of(read<std::uint8_t>());
    if (type.size == 16) return text_of(read<std::uint16_t>());
    return type.size == 32 ? text_of(read<std::uint32_t>()) : text_of(read<std::uint64_t>());
  }

  void add_floating(const SchemaNode& type) {
    const auto add_number = [&](auto number) {
      if (std::isnan(number)) {
        json_ += R"("NaN")";
      } else if (std::isinf(number)) {
        json_ += number > 0 ? R"("Infinity")" : R"("-Infinity")";
      } else {
        // Readers of JSON refuse a number that no double can hold.
        const char* quote = std::abs(number) > std::numeric_limits<double>::max() ? "\"" : "";
        json_ += fmt::format("{0}{1}{0}", quote, number);
      }
    };
    if (type.size == 32) {
      add_number(read<float>());
    } else {
      type.size == 64 ? add_number(read<double>()) : add_number(read<long double>());
    }
  }

  void add_string(std::string_view text) {
    const std::optional<std::string> quoted = quoted_json(text);
    quoted ? void(json_ += *quoted) : add_bytes(text);
  }

  void add_bytes(std::string_view bytes) { json_ += fmt::format(R"({{"base64":"{}"}})", to_base64(bytes)); }

  void add_opaque(const SchemaNode& type) {
    const std::size_t begin = decoder_.position();
    if (!type.is_opaque) {
      take(type.size / 8);
    } else if (type.skip != nullptr) {
      type.skip(decoder_);
    } else {
      throw Error("the message cannot be written as JSON: a type in it has no default constructor");
    }
    add_bytes(bytes_from(begin));
  }

  /// cereal begins with a byte that names its encoding, and puts bit 0 in the top of the next.
  void add_bits(std::uint64_t count) {
    const std::string_view bytes = take(1 + (count + 7) / 8).substr(1);
    json_ += '"';
    for (auto bit = static_cast<std::size_t>(count); bit-- > 0;)
      json_ += (bytes[bit / 8] & (0x80 >> bit % 8)) != 0 ? '1' : '0';
    json_ += '"';
  }

  template <class AddItem>
  void add_items(std::string_view brackets, std::uint64_t count, const AddItem& add_item) {
    json_ += brackets.front();
    for (std::size_t index = 0; index < count; ++index) {
      if (index > 0) json_ += ',';
      add_item(index);
    }
    json_ += brackets.back();
  }

  template <class AddItem>
  void add_list(std::uint64_t count, const AddItem& add_item) {
    add_items("[]", count, add_item);
  }

  void add_sequence(const SchemaNode& type) {
    const auto count = read<std::uint32_t>();
    if (has_simple_keys(type)) {
      add_map(count, *type.parts[0]->parts[0], *type.parts[0]->parts[1]);
    } else {
      add_list(count, [&](std::size_t /*index*/) { add(*type.parts[0]); });
    }
  }

  /// It is an object, unless a key turns out not to be UTF-8. It then becomes a list of pairs.
  void add_map(std::uint32_t count, const SchemaNode& key, const SchemaNode& value) {
    std::string before = std::exchange(json_, {});
    std::vector<std::pair<std::string, std::string>> entries(count);
    for (auto& [key_json, value_json] : entries) {
      add(key);
      key_json = take_json();
      add(value);
      value_json = take_json();
    }
    json_ = std::move(before);
    const bool is_object =
        std::ranges::none_of(entries, [](const auto& entry) { return entry.first[0] == '{'; });
    add_items(is_object ? "{}" : "[]", count, [&](std::size_t index) {
      const auto& [key_json, value_json] = entries[index];
      const char* quote = key_json[0] == '"' ? "" : "\"";
      json_ += is_object ? fmt::format("{0}{1}{0}:{2}", quote, key_json, value_json)
                         : fmt::format("[{},{}]", key_json, value_json);
    });
  }

  std::string take_json() {
    decoder_.count_memory(json_.size());
    return std::exchange(json_, {});
  }

  void add_optional(bool has_value, const SchemaNode& type) {
    if (!has_value) {
      json_ += "null";
    } else if (is_nullable(type)) {
      add_list(1, [&](std::size_t /*index*/) { add(type); });
    } else {
      add(type);
    }
  }

  /// An object that several pointers share is written for each.
  void add_shared(std::uint32_t id, const SchemaNode& type) {
    const std::size_t here = decoder_.position();
    if (id > decoder_.shared_objects.size()) {
      decoder_.shared_objects.emplace_back();
      shared_positions_[id] = here;
    }
    const auto object = shared_positions_.find(id);
    if (id != 0 && object == shared_positions_.end())
      throw Error("the message cannot be written as JSON: it points into a type with its own serialize");
    if (id != 0) decoder_.seek(object->second);
    add_optional(id != 0, type);
    if (id != 0 && object->second != here) decoder_.seek(here);
  }

  void add_variant(std::uint32_t index, const SchemaNode& type) {
    const auto [keys, is_new] = variant_keys_.try_emplace(&type);
    if (is_new) keys->second = keys_of_alternatives(type);
    add_items("{}", 1, [&](std::size_t /*index*/) { add_member(keys->second[index], *type.parts[index]); });
  }

  void add_fields(const SchemaNode& type) {
    add_items("{}", type.parts.size(),
              [&](std::size_t field) { add_member(type.names[field], *type.parts[field]); });
  }

  void add_member(const std::string& key, const SchemaNode& type) {
    add_string(key);
    json_ += ':';
    add(type);
  }

  template <class Number>
  Number read() {
    Number number{};
    decoder_.read_number(number);
    return number;
  }

  std::string_view take(std::uint64_t count) {
    const std::size_t begin = decoder_.position();
    decoder_.seek(begin + count);
    return bytes_from(begin);
  }

  std::string_view bytes_from(std::size_t begin) const {
    return {reinterpret_cast<const char*>(packet_.payload()) + begin, decoder_.position() - begin};
  }

  const Packet& packet_;
  Decoder decoder_;
  std::string json_;
  int depth_ = 0;
  std::map<std::uint32_t, std::size_t> shared_positions_;
  std::map<const SchemaNode*, std::vector<std::string>> variant_keys_;
};

}  // namespace

std::string json_of(const MessageType& type, const Packet& packet) {
  const PacketPtr own = recoded(type, packet);
  return JsonWriter(*own).write(SchemaTree(type.schema).root());
}

}  // namespace amphi::detail
