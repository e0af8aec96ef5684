// Makes a message from JSON. It encodes the fields that the text gives, has the type's own decoder read those
// into a value with its defaults, and encodes that value.
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>

#include "core/message/addressing.hpp"
#include "core/message/json.hpp"
#include "core/message/json_forms.hpp"
#include "core/message/json_text.hpp"
#include "core/support/limits.hpp"
#include "core/support/text.hpp"

namespace amphi::detail {
namespace {

using Kind = SchemaNode::Kind;
using JsonKind = ParsedJson::Kind;

/// The fields that the text gives of one value. Their bytes come after one that means nothing, since each
/// element of a container must take one.
struct GivenFields {
  const void* type;
  std::size_t position;
  std::vector<std::size_t> fields;
};

class GivenFieldsGuide final : public FieldGuide {
 public:
  GivenFieldsGuide(const Packet& packet, std::span<const GivenFields> values)
      : FieldGuide(packet), reader_(decoder()), values_(values) {}

  /// A value inside a type with its own `serialize` is not in the list.
  bool leads(const void* type) const override {
    return !values_.empty() && values_.front().type == type && values_.front().position == reader_.position();
  }

  void enter(const void* /*type*/) override {
    decoder().seek(reader_.position() + 1);
    open_.emplace_back(values_.front().fields);
    values_ = values_.subspan(1);
  }

  std::size_t next_field() override {
    std::span<const std::size_t>& fields = open_.back();
    if (!fields.empty()) return std::exchange(fields, fields.subspan(1)).front();
    open_.pop_back();
    return no_more_fields;
  }

 private:
  const ByteReader& reader_;
  std::span<const GivenFields> values_;  ///< Those that are still to come.
  std::vector<std::span<const std::size_t>> open_;
};

template <class Number>
std::optional<Number> number_in(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

/// Turns a number such as "1.50e2" into "150", exactly. Any other text comes out as no whole number.
std::string as_whole(std::string_view number) {
  const std::size_t mark = std::min(number.find_first_of("eE"), number.size());
  std::string_view power = mark < number.size() ? number.substr(mark + 1) : "0";
  if (power.starts_with('+')) power.remove_prefix(1);
  const std::optional<std::int8_t> exponent = number_in<std::int8_t>(power);
  if (!exponent) return {};
  std::string digits(number.substr(0, mark));
  std::int64_t zeros = +*exponent;
  if (const std::size_t point = digits.find('.'); point != std::string::npos)
    zeros -= static_cast<std::int64_t>(digits.erase(point, 1).size() - point);
  if (digits.ends_with('0') && digits.find_first_not_of("-0") == std::string::npos) return "0";
  for (; zeros < 0 && digits.ends_with('0'); ++zeros) digits.pop_back();
  return zeros < 0 ? std::string() : digits.append(static_cast<std::size_t>(zeros), '0');
}

class JsonReader {
 public:
  JsonReader(const MessageType& message, const AddressParser& parse_address)
      : message_(message), parse_address_(parse_address) {}

  PacketPtr read(const ParsedJson& json) {
    const SchemaTree tree(message_.schema);
    add(tree.root(), json);
    const PacketPtr given = make_packet(bytes_.size());
    given->size = static_cast<std::uint32_t>(bytes_.size());
    std::memcpy(given->payload(), bytes_.data(), bytes_.size());
    try {
      GivenFieldsGuide guide(*given, given_);
      PacketPtr packet = message_.recode(guide);
      packet->type = message_.id;
      return packet;
    } catch (const std::runtime_error& cause) {
      fail(fmt::format("cannot be made: {}", cause.what()));
    } catch (const std::invalid_argument& cause) {
      fail(fmt::format("cannot be made: {}", cause.what()));
    }
  }

 private:
  void add(const SchemaNode& type, const ParsedJson& json) {
    if (type.is_padded && type.kind != Kind::fields) bytes_ += '\0';
    if (!is_shown_as_bytes(type)) {
      add_content(type, json);
      return;
    }
    const std::string bytes = bytes_in(json, R"({"base64": ...})");
    if (!type.is_opaque && bytes.size() != type.size / 8)
      fail(fmt::format("should have {} bytes", type.size / 8));
    bytes_ += bytes;
  }

  void add_content(const SchemaNode& type, const ParsedJson& json) {
    switch (type.kind) {
      case Kind::boolean:
        expect(json.kind == JsonKind::boolean, "true or false", json);
        write(json.text == "true");
        break;
      case Kind::character: add_character(json); break;
      case Kind::signed_integer:
      case Kind::unsigned_integer: add_integer(type, json); break;
      case Kind::floating: add_floating(type, json); break;
      case Kind::string:
        add_counted(json.kind == JsonKind::string ? json.text : bytes_in(json, "a string"));
        break;
      case Kind::address: add_address(json); break;
      case Kind::ballast: add_whole(json, static_cast<std::uint64_t>(limits::max_ballast_bytes)); break;
      case Kind::bits: add_bits(type.size, json); break;
      case Kind::sequence: add_sequence(type, json); break;
      case Kind::array: add_array(type, json); break;
      case Kind::complex: add_list(type, 2, json); break;
      case Kind::tuple: add_list(type, type.parts.size(), json); break;
      case Kind::optional:
      case Kind::pointer:
      case Kind::shared: add_optional(type, json); break;
      case Kind::variant: add_variant(type, json); break;
      case Kind::duration:
      case Kind::time: add(*type.parts[0], json); break;
      case Kind::fields: add_fields(type, json); break;
      case Kind::none:
      case Kind::opaque: expect(json.kind == JsonKind::null, "null", json); break;
    }
  }

  void add_character(const ParsedJson& json) {
    if (json.kind == JsonKind::number) {
      add_whole<std::uint8_t>(json);
      return;
    }
    expect(json.kind == JsonKind::string && json.text.size() == 1, "one character of ASCII, or its code", json);
    bytes_ += json.text;
  }

  void add_integer(const SchemaNode& type, const ParsedJson& json) {
    const auto add_as = [&]<class Unsigned>(Tag<Unsigned>) {
      if (type.kind == Kind::signed_integer)
        this->add_whole<std::make_signed_t<Unsigned>>(json);
      else
        this->add_whole<Unsigned>(json);
    };
    switch (type.size) {
      case 8: add_as(Tag<std::uint8_t>()); break;
      case 16: add_as(Tag<std::uint16_t>()); break;
      case 32: add_as(Tag<std::uint32_t>()); break;
      default: add_as(Tag<std::uint64_t>());
    }
  }

  template <class Integer>
  void add_whole(const ParsedJson& json, Integer high = std::numeric_limits<Integer>::max()) {
    const auto number = json.kind == JsonKind::number ? number_in<Integer>(as_whole(json.text)) : std::nullopt;
    if (!number || *number > high)
      refuse(fmt::format("a whole number from {} to {}", +std::numeric_limits<Integer>::min(), +high), json);
    write(*number);
  }

  void add_floating(const SchemaNode& type, const ParsedJson& json) {
    const bool is_word = json.text == "NaN" || json.text == "Infinity" || json.text == "-Infinity";
    expect(json.kind == JsonKind::number || (json.kind == JsonKind::string && (is_word || type.size > 64)),
           "a number", json);
    const auto add_as = [&]<class Number>(Tag<Number>) {
      const std::optional<Number> number = number_in<Number>(json.text);
      if (!number) refuse(fmt::format("a number in the range of a {}", label_of(type)), json);
      write(*number);
    };
    if (type.size == 32) {
      add_as(Tag<float>());
    } else {
      type.size == 64 ? add_as(Tag<double>()) : add_as(Tag<long double>());
    }
  }

  void add_address(const ParsedJson& json) {
    std::optional<Address> address;
    if (json.kind == JsonKind::string)
      address = json.text == to_string(Address()) ? Address() : parse_address_(json.text);
    expect(address.has_value(), "an address", json);
    write(Addressing::bits(*address));
  }

  void add_bits(std::uint64_t count, const ParsedJson& json) {
    const std::string& digits = json.text;
    if (json.kind != JsonKind::string || digits.size() != count ||
        digits.find_first_not_of("01") != std::string::npos)
      refuse(fmt::format("a string of {} zeros and ones", count), json);
    write(cereal::bitset_detail::type::string);
    add_counted(digits);
  }

  void add_sequence(const SchemaNode& type, const ParsedJson& json) {
    if (json.kind == JsonKind::object && holds_bytes(type)) {
      add_counted(bytes_in(json, "a list"));
      return;
    }
    const bool is_object = json.kind == JsonKind::object && has_simple_keys(type);
    expect(is_object || json.kind == JsonKind::list, has_simple_keys(type) ? "an object" : "a list", json);
    write(static_cast<std::uint32_t>(json.items.size()));
    type.is_map ? add_map(*type.parts[0], json) : add_list(type, json.items.size(), json);
  }

  void add_map(const SchemaNode& pair, const ParsedJson& json) {
    const SchemaNode& key_type = *pair.parts[0];
    std::set<std::string> keys;
    for (std::size_t index = 0; index < json.items.size(); ++index) {
      const ParsedJson& item = json.items[index];
      const bool is_pair = json.kind == JsonKind::list;
      const std::size_t outer = path_.size();
      path_ += fmt::format("[{}]", is_pair ? std::to_string(index) : in_quotes(item.key));
      expect(!is_pair || (item.kind == JsonKind::list && item.items.size() == 2), "a key and a value in a list",
             item);
      const std::size_t begin = bytes_.size();
      if (is_pair) {
        add(key_type, item.items[0]);
      } else {
        const bool is_text = key_type.kind == Kind::string || key_type.kind == Kind::address;
        if (!is_text && !number_in<std::int64_t>(item.key) && !number_in<std::uint64_t>(item.key))
          fail("has a key that should be a whole number");
        add_at("'s key", key_type, {is_text ? JsonKind::string : JsonKind::number, item.key});
      }
      if (!keys.insert(bytes_.substr(begin)).second) fail("repeats a key");
      add(*pair.parts[1], is_pair ? item.items[1] : item);
      path_.resize(outer);
    }
  }

  void add_array(const SchemaNode& type, const ParsedJson& json) {
    if (json.kind != JsonKind::object || !holds_bytes(type)) {
      add_list(type, type.size, json);
      return;
    }
    const std::string bytes = bytes_in(json, "a list");
    if (bytes.size() != type.size) fail(fmt::format("should have {} bytes, not {}", type.size, bytes.size()));
    bytes_ += bytes;
  }

  void add_list(const SchemaNode& type, std::uint64_t count, const ParsedJson& json) {
    if (json.kind != JsonKind::list || json.items.size() != count)
      refuse(fmt::format("a list of {}", count), json);
    for (std::size_t index = 0; index < count; ++index)
      add_at(fmt::format("[{}]", index), *type.parts[type.kind == Kind::tuple ? index : 0], json.items[index]);
  }

  void add_optional(const SchemaNode& type, const ParsedJson& json) {
    const bool has_value = json.kind != JsonKind::null;
    if (type.kind == Kind::shared) {
      write(has_value ? ++shared_objects_ : 0);
    } else {
      write(has_value == (type.kind == Kind::pointer));
    }
    if (has_value) is_nullable(*type.parts[0]) ? add_list(type, 1, json) : add(*type.parts[0], json);
  }

  void add_variant(const SchemaNode& type, const ParsedJson& json) {
    const std::vector<std::string> keys = keys_of_alternatives(type);
    std::size_t index = keys.size();
    if (json.kind == JsonKind::object && json.items.size() == 1) {
      const std::string& key = json.items[0].key;
      index = number_in<std::size_t>(key).value_or(std::ranges::find(keys, key) - keys.begin());
    }
    if (index >= keys.size()) fail(fmt::format("should be an object with one of the keys {}", keys));
    write(static_cast<std::uint32_t>(index));
    add_at('.' + keys[index], *type.parts[index], json.items[0]);
  }

  void add_fields(const SchemaNode& type, const ParsedJson& json) {
    expect(json.kind == JsonKind::object, "an object", json);
    std::vector<std::size_t> fields;
    for (const ParsedJson& item : json.items) {
      const auto field = static_cast<std::size_t>(std::ranges::find(type.names, item.key) - type.names.begin());
      if (field == type.names.size()) {
        fail(fmt::format("has no field {}{}; it has {}", in_quotes(item.key), suggestion(item.key, type.names),
                         type.names.empty() ? "none" : fmt::to_string(fmt::join(type.names, ", "))));
      }
      if (std::ranges::count(fields, field) > 0) fail(fmt::format("has the key {} twice", in_quotes(item.key)));
      fields.push_back(field);
    }
    given_.push_back({type.listed->mark, bytes_.size(), fields});
    bytes_ += '\0';
    for (std::size_t item = 0; item < fields.size(); ++item)
      add_at('.' + type.names[fields[item]], *type.parts[fields[item]], json.items[item]);
  }

  void add_at(const std::string& step, const SchemaNode& type, const ParsedJson& json) {
    path_ += step;
    add(type, json);
    path_.resize(path_.size() - step.size());
  }

  void add_counted(const std::string& bytes) {
    write(static_cast<std::uint32_t>(bytes.size()));
    bytes_ += bytes;
  }

  template <class Number>
  void write(Number number) {
    bytes_.append(reinterpret_cast<const char*>(&number), sizeof number);
  }

  static bool holds_bytes(const SchemaNode& container) {
    const std::string& element = container.parts[0]->word;
    return element == "u8" || element == "i8" || element == "char";
  }

  /// `usual` is what an error asks for.
  std::string bytes_in(const ParsedJson& json, std::string_view usual) const {
    expect(json.kind == JsonKind::object && json.items.size() == 1 && json.items[0].key == "base64", usual,
           json);
    const ParsedJson& text = json.items[0];
    std::optional<std::string> bytes = text.kind == JsonKind::string ? from_base64(text.text) : std::nullopt;
    expect(bytes.has_value(), "base64 with its padding", text);
    return std::move(*bytes);
  }

  void expect(bool holds, std::string_view wanted, const ParsedJson& json) const {
    if (!holds) refuse(wanted, json);
  }

  [[noreturn]] void refuse(std::string_view wanted, const ParsedJson& json) const {
    constexpr std::size_t max_shown_bytes = 40;
    const bool is_plain = json.kind != JsonKind::string && json.text.size() <= max_shown_bytes &&
                          std::ranges::all_of(json.text, [](char c) { return c > ' '; });
    std::string shown = is_plain && !json.text.empty() ? json.text : in_quotes(json.text);
    if (json.kind == JsonKind::list) shown = fmt::format("a list of {}", json.items.size());
    if (json.kind == JsonKind::object) shown = "this object";
    fail(fmt::format("should be {}, not {}", wanted, shown));
  }

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(message_.name, 0, fmt::format("{} {}", path_.empty() ? "it" : path_.substr(1), cause));
  }

  const MessageType& message_;
  const AddressParser& parse_address_;
  std::string path_;  ///< Such as ".entries[2].key".
  std::string bytes_;
  std::vector<GivenFields> given_;  ///< In the order of `bytes_`.
  std::uint32_t shared_objects_ = 0;
};

}  // namespace

PacketPtr packet_from_json(const MessageType& type, std::string_view text, const AddressParser& parse_address) {
  return JsonReader(type, parse_address).read(ParsedJson::parse(trim(text).empty() ? "{}" : text, type.name));
}

}  // namespace amphi::detail
