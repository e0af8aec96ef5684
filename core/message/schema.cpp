// The words of a schema, and its references back to types that it has already described.
#include <amphi/detail/schema.hpp>

#include <algorithm>

namespace amphi::detail {

const char* Schema::name_of(Shape shape) {
  switch (shape) {
    case Shape::sequence:
    case Shape::adaptor: return "seq";
    case Shape::array: return "array";
    case Shape::optional: return "optional";
    case Shape::pointer: return "pointer";
    case Shape::variant: return "variant";
    case Shape::tuple: return "tuple";
    case Shape::duration: return "duration";
    case Shape::other: break;
  }
  return "opaque";
}

std::string Schema::without_marks(std::string_view text) {
  std::string rest(text);
  std::erase_if(rest, [](char c) { return c == '!' || c == '?' || c == '%'; });
  return rest;
}

void Schema::add_sized(const char* prefix, std::uint64_t number) {
  (text_ += prefix) += std::to_string(number);
}

bool Schema::open(const Listed& type, bool is_empty) {
  if (const auto met = std::ranges::find(listed_, type.mark, &Listed::mark); met != listed_.end()) {
    add_sized("^", static_cast<std::uint64_t>(met - listed_.begin()));
    return false;
  }
  listed_.push_back(type);
  text_ += is_empty ? "!{" : "{";
  return true;
}

void Schema::add_skip(Skip skip) {
  skips_.push_back(skip);
  text_ += '?';
}

}  // namespace amphi::detail
