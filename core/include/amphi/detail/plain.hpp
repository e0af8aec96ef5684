// A fast path for messages that consist only of numbers, as most do. It gives the same bytes as a cereal
// archive, but setting up an archive would cost more than copying the numbers.
#pragma once

#include <amphi/detail/shapes.hpp>

#include <bit>

namespace amphi::detail {

template <class T>
constexpr bool is_plain() {
  if constexpr (Described<T>) {
    bool all = !std::is_empty_v<T>;
    for_each_field<T>(
        [&]<class Value, class Owner>(const Field<Value Owner::*>&) { all = all && is_plain<Value>(); });
    return all;
  } else if constexpr (shape_of<T> == Shape::array && std::is_class_v<T>) {
    return std::is_arithmetic_v<typename T::value_type> && !std::is_empty_v<T>;
  } else {
    return std::is_arithmetic_v<T> || std::is_same_v<T, Address> || std::is_same_v<T, Ballast>;
  }
}

template <class T>
void write_plain(ByteWriter& writer, const T& value) {
  if constexpr (Described<T>) {
    for_each_field<T>([&](const auto& listed) { write_plain(writer, value.*listed.member); });
  } else if constexpr (shape_of<T> == Shape::array) {
    writer.write_numbers(value.data(), value.size());
  } else if constexpr (std::is_same_v<T, Ballast>) {
    writer.write_ballast(value.bytes);
  } else if constexpr (std::is_same_v<T, Address>) {
    ByteWriter::note_address(value);
    write_plain(writer, std::bit_cast<std::uint64_t>(value));
  } else {
    writer.write_numbers(&value, 1);
  }
}

template <class T>
void read_plain(ByteReader& reader, T& value) {
  if constexpr (Described<T>) {
    for_each_encoded_field<T>(reader, [&](const auto& listed) { read_plain(reader, value.*listed.member); });
  } else if constexpr (shape_of<T> == Shape::array) {
    reader.read_numbers(value.data(), value.size());
  } else if constexpr (std::is_same_v<T, Ballast>) {
    read_plain(reader, value.bytes);
  } else if constexpr (std::is_same_v<T, Address>) {
    std::uint64_t bits = 0;
    read_plain(reader, bits);
    value = std::bit_cast<Address>(bits);
  } else {
    reader.read_number(value);
  }
}

}  // namespace amphi::detail
