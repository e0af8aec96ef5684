// Warns at compile time when AMPHI_FIELDS leaves out a field. C++20 cannot name a type's fields, but an
// aggregate shows how many it has by how many initialisers it takes.
#pragma once

#include <amphi/detail/shapes.hpp>

#include <cstdlib>
#include <utility>

namespace amphi::detail {

/// Initialises any field of `T`. It does not convert to a base class, so that the base's fields count one by
/// one.
template <class T, std::size_t Position>
struct AnyField {
  template <class Value>
    requires(!std::is_base_of_v<Value, T>)
  operator Value() const {
    std::abort();
  }
};

template <class T, std::size_t... Positions>
constexpr bool takes_initialisers(std::index_sequence<Positions...> /*positions*/) {
  return requires { T{AnyField<T, Positions>()...}; };
}

/// A built-in array takes one initialiser for each element.
template <class Value>
inline constexpr std::size_t initialisers_of = 1;
template <class Value, std::size_t Size>
inline constexpr std::size_t initialisers_of<Value[Size]> = Size * initialisers_of<Value>;

template <class Value, class Owner>
constexpr std::size_t initialisers_for(const Field<Value Owner::*>& /*field*/) {
  return initialisers_of<Value>;
}

template <class... Members>
constexpr std::size_t initialisers_for(const Description<Members...>& listed) {
  return std::apply([](const auto&... fields) { return (initialisers_for(fields) + ... + std::size_t{0}); },
                    listed.fields);
}

/// False where it cannot be told.
template <class T, std::size_t Listed>
constexpr bool has_unlisted_field() {
  constexpr std::size_t max_counted = 256;
  if constexpr (Listed > max_counted || !requires {
                  sizeof(T);
                  requires std::is_aggregate_v<T> && !std::is_union_v<T>;
                }) {
    return false;
  } else if constexpr (requires { T::unsent_fields; }) {
    return takes_initialisers<T>(std::make_index_sequence<Listed + T::unsent_fields + 1>());
  } else {
    return takes_initialisers<T>(std::make_index_sequence<Listed + 1>());
  }
}

template <class T, bool HasUnlistedField>
struct FieldsOf {
  constexpr FieldsOf(const char* /*name*/) {}
};

template <class T>
struct FieldsOf<T, true> {
  [[deprecated(
      "a field of this type is not listed, so it is not sent; list it, or count it in a member "
      "'static constexpr int unsent_fields'")]] constexpr FieldsOf(const char* /*name*/) {}
};

}  // namespace amphi::detail

// It stays a warning under -Werror, because such a program is valid. g++ is silent about whatever a macro of an
// installed header spells out, so the statement ends with the type's name, which comes from the program.
#ifdef AMPHI_NO_FIELD_WARNINGS
#define AMPHI_DETAIL_WARN_OF_UNLISTED(Type, listed)
#else
// clang-format off
#define AMPHI_DETAIL_WARN_OF_UNLISTED(Type, listed)                                                            \
  _Pragma("GCC diagnostic push")                                                                               \
  _Pragma("GCC diagnostic warning \"-Wdeprecated-declarations\"")                                              \
  [[maybe_unused]] const ::amphi::detail::FieldsOf<                                                            \
      Type, ::amphi::detail::has_unlisted_field<Type, ::amphi::detail::initialisers_for(listed)>()>            \
      amphi_fields = #Type;                                                                                    \
  _Pragma("GCC diagnostic pop")
// clang-format on
#endif
