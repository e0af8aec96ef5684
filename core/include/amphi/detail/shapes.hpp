// Classifies field types by shape (sequence, optional, tuple and so on), for the schema, the printer and the
// compile-time check that a type can be sent.
#pragma once

#include <amphi/detail/sharing.hpp>

#include <cereal/types/array.hpp>
#include <cereal/types/bitset.hpp>
#include <cereal/types/chrono.hpp>
#include <cereal/types/complex.hpp>
#include <cereal/types/deque.hpp>
#include <cereal/types/forward_list.hpp>
#include <cereal/types/list.hpp>
#include <cereal/types/map.hpp>
#include <cereal/types/memory.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/queue.hpp>
#include <cereal/types/set.hpp>
#include <cereal/types/stack.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/tuple.hpp>
#include <cereal/types/unordered_map.hpp>
#include <cereal/types/unordered_set.hpp>
#include <cereal/types/utility.hpp>
#include <cereal/types/variant.hpp>
#include <cereal/types/vector.hpp>

#include <string_view>

namespace amphi::detail {

template <class T>
struct Tag {};

template <class... Ts>
struct List {};

template <class Member>
struct Field {
  std::string_view name;
  Member member;
};

template <class Member>
constexpr Field<Member> field(std::string_view name, Member member) {
  return {name, member};
}

/// What AMPHI_FIELDS records of a type.
template <class... Members>
struct Description {
  static_assert(sizeof...(Members) <= 64, "a type has at most 64 fields: group some in a type of their own");

  constexpr explicit Description(std::string_view type_name, Field<Members>... listed)
      : name(type_name), fields(listed...) {}

  std::string_view name;
  std::tuple<Field<Members>...> fields;
};

template <class T>
concept Described = requires { amphi_describe(Tag<T>{}); };

template <Described T>
inline constexpr auto description = amphi_describe(Tag<T>{});

template <Described T, class Visitor>
constexpr void for_each_field(const Visitor& visit) {
  std::apply([&](const auto&... fields) { (visit(fields), ...); }, description<T>.fields);
}

/// Calls `read` for each field of `T` that the reader's bytes hold, in their order.
template <Described T, class Read>
void for_each_encoded_field(ByteReader& reader, const Read& read) {
  const auto read_all = [&](const auto&... fields) {
    if (is_guided<T>(reader)) [[unlikely]] {
      FieldGuide& guide = *reader.guide();
      guide.enter(&type_mark<T>);
      for (auto next = guide.next_field(); next != FieldGuide::no_more_fields; next = guide.next_field()) {
        [[maybe_unused]] std::size_t number = 0;
        ((number++ == next ? read(fields) : void()), ...);
      }
    } else {
      (read(fields), ...);
    }
  };
  std::apply(read_all, description<T>.fields);
}

enum class Shape : std::uint8_t {
  other,
  sequence,
  array,
  optional,
  pointer,
  variant,
  tuple,
  adaptor,
  duration
};

template <Shape Value, class... Ts>
struct Shaped {
  static constexpr Shape shape = Value;
  using Parts = List<std::remove_const_t<Ts>...>;
};

// clang-format off
template <class T> struct ShapeOf : Shaped<Shape::other> {};
template <class T, class... R> struct ShapeOf<std::vector<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::deque<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::list<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::forward_list<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::set<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::multiset<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::unordered_set<T, R...>> : Shaped<Shape::sequence, T> {};
template <class T, class... R> struct ShapeOf<std::unordered_multiset<T, R...>> : Shaped<Shape::sequence, T> {};
template <class K, class V, class... R> struct ShapeOf<std::map<K, V, R...>> : Shaped<Shape::sequence, std::pair<K, V>> {};
template <class K, class V, class... R> struct ShapeOf<std::multimap<K, V, R...>> : Shaped<Shape::sequence, std::pair<K, V>> {};
template <class K, class V, class... R> struct ShapeOf<std::unordered_map<K, V, R...>> : Shaped<Shape::sequence, std::pair<K, V>> {};
template <class K, class V, class... R> struct ShapeOf<std::unordered_multimap<K, V, R...>> : Shaped<Shape::sequence, std::pair<K, V>> {};
template <class T, std::size_t N> struct ShapeOf<std::array<T, N>> : Shaped<Shape::array, T> {};
template <class T, std::size_t N> struct ShapeOf<T[N]> : Shaped<Shape::array, T> {};
template <class T> struct ShapeOf<std::optional<T>> : Shaped<Shape::optional, T> {};
template <class T> struct ShapeOf<std::unique_ptr<T>> : Shaped<Shape::pointer, T> {};
template <class T> struct ShapeOf<std::shared_ptr<T>> : Shaped<Shape::pointer, T> {};
template <class... Ts> struct ShapeOf<std::variant<Ts...>> : Shaped<Shape::variant, Ts...> {};
template <class... Ts> struct ShapeOf<std::tuple<Ts...>> : Shaped<Shape::tuple, Ts...> {};
template <class A, class B> struct ShapeOf<std::pair<A, B>> : Shaped<Shape::tuple, A, B> {};
template <class T, class... R> struct ShapeOf<std::queue<T, R...>> : Shaped<Shape::adaptor, T> {};
template <class T, class... R> struct ShapeOf<std::priority_queue<T, R...>> : Shaped<Shape::adaptor, T> {};
template <class T, class... R> struct ShapeOf<std::stack<T, R...>> : Shaped<Shape::adaptor, T> {};
template <class R, class P> struct ShapeOf<std::chrono::duration<R, P>> : Shaped<Shape::duration, R> {};
// clang-format on

template <class T>
inline constexpr Shape shape_of = ShapeOf<T>::shape;

/// A pointer is sent as its declared type, which would cut a derived object down to its base.
template <class T>
constexpr bool may_slice() {
  if constexpr (shape_of<T> == Shape::pointer) return std::is_polymorphic_v<typename T::element_type>;
  return false;
}

/// A type with listed fields counts as sendable here, since its fields are checked when it is serialized. That
/// ends the recursion for a type that contains itself.
template <class T>
constexpr bool is_sendable() {
  if constexpr (Described<T> || std::is_arithmetic_v<T> || std::is_enum_v<T>) {
    return true;
  } else if constexpr (shape_of<T> != Shape::other) {
    return !may_slice<T>() &&
           []<class... Ts>(List<Ts...>) { return (is_sendable<Ts>() && ...); }(typename ShapeOf<T>::Parts{});
  } else if constexpr (std::is_class_v<T>) {
    return cereal::traits::is_output_serializable<T, Encoder>::value &&
           cereal::traits::is_input_serializable<T, Decoder>::value;
  } else {
    return false;
  }
}

/// Callers use cereal only if this returns true, so that this one error is not buried under cereal's.
template <class FieldType>
constexpr bool require_sendable() {
  static_assert(is_sendable<FieldType>(),
                "Amphi cannot send this type: list its fields with AMPHI_FIELDS, or use a standard container; "
                "for a pointer to a base class, use a variant");
  return is_sendable<FieldType>();
}

}  // namespace amphi::detail
