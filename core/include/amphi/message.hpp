/// @file
/// The macros that declare the types which agents exchange.
///
/// ```cpp
/// struct Pong { int n; };
/// struct Ping { int n; using Reply = Pong; };
/// AMPHI_MESSAGE(Pong, n);
/// AMPHI_MESSAGE(Ping, n);
/// ```
#pragma once

#include <amphi/ballast.hpp>
#include <amphi/detail/codec.hpp>
#include <amphi/detail/listing.hpp>

#include <concepts>
#include <ostream>

/// Lists the fields of a type that is used inside messages or as a stored value. Write it in the type's
/// namespace. The type needs a default constructor, and can have up to 64 listed fields.
///
/// A field that is not listed arrives with its default value. For a plain struct, the compiler warns of such a
/// field, unless a member `static constexpr int unsent_fields` gives their number or `AMPHI_NO_FIELD_WARNINGS`
/// is defined.
///
/// A field can be an arithmetic type, an enum, a string, a standard container, an `optional`, a `variant`, a
/// `tuple`, a chrono type, a `unique_ptr`, a `shared_ptr`, an amphi::Address, an amphi::Ballast, another type
/// with listed fields, or a type with its own cereal `serialize` function.
///
/// A type is read only from a writer that has the same fields, unless it has the member
/// `static constexpr bool evolves = true`. Its fields are then matched by name, wherever the type occurs. One
/// that is missing keeps its default, one that is unknown is skipped, and one of another type is refused.
#define AMPHI_FIELDS(Type, ...)                                                          \
  [[maybe_unused]] constexpr auto amphi_describe(::amphi::detail::Tag<Type>) {           \
    constexpr ::amphi::detail::Description amphi_listed(                                 \
        #Type __VA_OPT__(AMPHI_DETAIL_RESCAN(AMPHI_DETAIL_FIELD(Type, __VA_ARGS__))));   \
    AMPHI_DETAIL_WARN_OF_UNLISTED(Type, amphi_listed)                                    \
    return amphi_listed;                                                                 \
  }                                                                                      \
  template <class AmphiArchive, ::std::same_as<Type> AmphiValue>                         \
  void serialize(AmphiArchive& amphi_archive, AmphiValue& amphi_value) {                 \
    ::amphi::detail::serialize_fields(amphi_archive, amphi_value);                       \
  }                                                                                      \
  template <::std::same_as<Type> AmphiValue>                                             \
  ::std::ostream& operator<<(::std::ostream& amphi_out, const AmphiValue& amphi_value) { \
    return amphi_out << ::amphi::to_string(amphi_value);                                 \
  }                                                                                      \
  static_assert(true)

/// Declares a type that can be sent or announced, and lists its fields as AMPHI_FIELDS() does. A member
/// `using Reply = R;` makes the type a request, which amphi::Socket::call takes.
///
/// The name on the wire is `Type` exactly as it is written here, so two types that are written alike count as
/// the same message. A member `static constexpr int version` tells versions of one name apart.
#define AMPHI_MESSAGE(Type, ...)                                                  \
  [[maybe_unused]] constexpr void amphi_is_message(::amphi::detail::Tag<Type>) {} \
  AMPHI_FIELDS(Type, __VA_ARGS__)

// Each rescan expands one more field, up to 86.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define AMPHI_DETAIL_FIELD(Type, name, ...)    \
  , ::amphi::detail::field(#name, &Type::name) \
        __VA_OPT__(AMPHI_DETAIL_AGAIN AMPHI_DETAIL_PARENS(Type, __VA_ARGS__))
// NOLINTEND(bugprone-macro-parentheses)
#define AMPHI_DETAIL_AGAIN() AMPHI_DETAIL_FIELD
#define AMPHI_DETAIL_PARENS ()
#define AMPHI_DETAIL_RESCAN(...) \
  AMPHI_DETAIL_X16(AMPHI_DETAIL_X16(AMPHI_DETAIL_X16(AMPHI_DETAIL_X16(__VA_ARGS__))))
#define AMPHI_DETAIL_X16(...) AMPHI_DETAIL_X4(AMPHI_DETAIL_X4(AMPHI_DETAIL_X4(AMPHI_DETAIL_X4(__VA_ARGS__))))
#define AMPHI_DETAIL_X4(...) AMPHI_DETAIL_X1(AMPHI_DETAIL_X1(AMPHI_DETAIL_X1(AMPHI_DETAIL_X1(__VA_ARGS__))))
#define AMPHI_DETAIL_X1(...) __VA_ARGS__

namespace amphi {

/// Returns the printed form of a type with listed fields, such as `Ping{n: 1}`, cut short after 1,000 bytes.
/// Format strings and streams print the same.
template <detail::Described T>
std::string to_string(const T& value) {
  return detail::Printer::print(value);
}

}  // namespace amphi

/// @cond
/// Lets a type with listed fields be an argument of a format string.
template <amphi::detail::Described T>
struct fmt::formatter<T> : fmt::formatter<fmt::string_view> {
  auto format(const T& value, fmt::format_context& context) const {
    return fmt::formatter<fmt::string_view>::format(amphi::to_string(value), context);
  }
};
/// @endcond
