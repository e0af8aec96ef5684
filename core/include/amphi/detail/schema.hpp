// Describes a type's fields as a text such as "{n:i32,name:str,}". Messages and stored values carry a hash of
// that text, so any change to its spelling breaks compatibility. The marks "!", "?" and "%" add what else it
// takes to walk through a payload, and are left out of the hash. docs/wire.md explains them.
#pragma once

#include <amphi/detail/shapes.hpp>

#include <string>
#include <vector>

namespace amphi::detail {

/// Only a constant counts. A field of that name is a field like any other.
template <class T>
constexpr bool has_evolves() {
  if constexpr (!requires { requires std::is_member_pointer_v<decltype(&T::evolves)>; }) {
    if constexpr (requires { std::bool_constant<T::evolves>{}; }) return T::evolves;
  }
  return false;
}

class Schema {
 public:
  /// A type with listed fields.
  struct Listed {
    const void* mark;
    std::string_view name;
    bool evolves;
  };
  /// Reads past a value whose bytes the text does not describe. Null if its type has no default constructor.
  using Skip = void (*)(Decoder&);

  template <class T>
  static Schema of() {
    Schema schema;
    schema.add<T>();
    return schema;
  }

  /// What is hashed of a text.
  static std::string without_marks(std::string_view text);

  const std::string& text() const { return text_; }
  /// One for each "{" of the text.
  const std::vector<Listed>& listed() const { return listed_; }
  /// One for each "?" of the text.
  const std::vector<Skip>& skips() const { return skips_; }

 private:
  template <class T>
  void add() {
    if constexpr (Described<T>) {
      add_fields<T>();
    } else if constexpr (std::is_enum_v<T>) {
      add<std::underlying_type_t<T>>();
    } else if constexpr (std::is_same_v<T, bool> || std::is_same_v<T, char>) {
      text_ += std::is_same_v<T, bool> ? "bool" : "char";
    } else if constexpr (std::is_floating_point_v<T>) {
      add_sized("f", 8 * sizeof(T));
    } else if constexpr (std::is_integral_v<T>) {
      add_sized(std::is_signed_v<T> ? "i" : "u", 8 * sizeof(OnWire<T>));
    } else if constexpr (std::is_same_v<T, std::string>) {
      text_ += "str";
    } else if constexpr (std::is_same_v<T, Address> || std::is_same_v<T, Ballast>) {
      text_ += std::is_same_v<T, Address> ? "address" : "ballast";
    } else {
      add_other(Tag<T>{});
    }
  }

  template <class T>
  void add_other(Tag<T> /*type*/) {
    add_marks<T>();
    text_ += name_of(shape_of<T>);
    if constexpr (shape_of<T> == Shape::duration) {
      add_sized("", T::period::num);
      add_sized("/", T::period::den);
    }
    add_parts<T>(typename ShapeOf<T>::Parts{});
  }
  template <class T>
  void add_other(Tag<std::shared_ptr<T>> /*type*/) {
    add_wrapper<T>("shared");
  }
  template <class Clock, class Since>
  void add_other(Tag<std::chrono::time_point<Clock, Since>> /*type*/) {
    add_wrapper<Since>("time");
  }
  template <class Character>
  void add_other(Tag<std::basic_string<Character>> /*type*/) {
    add_wrapper<Character>("seq");
  }
  template <class T>
  void add_other(Tag<std::complex<T>> /*type*/) {
    add_wrapper<T>("complex");
  }
  template <std::size_t Bits>
  void add_other(Tag<std::bitset<Bits>> /*type*/) {
    add_sized("bits", Bits);
  }
  void add_other(Tag<std::monostate> /*type*/) { text_ += "!none"; }

  template <class T>
  void add_marks() {
    constexpr Shape shape = shape_of<T>;
    if constexpr (shape == Shape::other) {
      add_skip<T>();
    } else if constexpr (shape == Shape::adaptor && requires { typename T::value_compare; }) {
      // A priority_queue begins with its comparator.
      if constexpr (std::is_empty_v<typename T::value_compare>) {
        text_ += '!';
      } else {
        add_skip<T>();
      }
    } else if constexpr (std::is_empty_v<T>) {
      text_ += '!';
    } else if constexpr (requires {
                           typename T::mapped_type;
                           typename T::insert_return_type;  // Which only containers with unique keys have.
                         }) {
      text_ += '%';
    }
  }

  template <class T>
  void add_skip() {
    Skip skip = nullptr;
    if constexpr (std::is_default_constructible_v<T> && is_sendable<T>()) {
      skip = [](Decoder& decoder) {
        auto value = T();
        decoder(value);
      };
    }
    add_skip(skip);
  }

  template <class Part>
  void add_wrapper(const char* name) {
    text_ += name;
    add_parts<void>(List<std::remove_const_t<Part>>{});
  }

  template <class T, class... Parts>
  void add_parts(List<Parts...> /*parts*/) {
    if constexpr (shape_of<T> == Shape::array) add_sized("", (sizeof(T) / ... / sizeof(Parts)));
    text_ += '<';
    ((add<Parts>(), text_ += ','), ...);
    text_ += '>';
  }

  template <class T>
  void add_fields() {
    if (!open({&type_mark<T>, description<T>.name, has_evolves<T>()}, std::is_empty_v<T>)) return;
    for_each_field<T>([this]<class Value, class Owner>(const Field<Value Owner::*>& listed) {
      (text_ += listed.name) += ':';
      if constexpr (is_sendable<Value>()) this->add<Value>();
      text_ += ',';
    });
    text_ += '}';
  }

  static const char* name_of(Shape shape);
  void add_sized(const char* prefix, std::uint64_t number);
  /// Opens a described type, or refers back to it and returns false if it was met before.
  bool open(const Listed& type, bool is_empty);
  void add_skip(Skip skip);

  std::string text_;
  std::vector<Listed> listed_;
  std::vector<Skip> skips_;
};

}  // namespace amphi::detail
