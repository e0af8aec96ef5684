// The cereal archives behind every message. Numbers keep the machine's own layout.
#pragma once

#include <amphi/ballast.hpp>
#include <amphi/detail/packet.hpp>
#include <amphi/errors.hpp>

#include <cereal/cereal.hpp>

#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

namespace amphi::detail {

/// A payload cannot be read as its type on this machine.
class Undecodable : public Error {
 public:
  using Error::Error;
};

/// Counts how deep a value is nested, since each level costs stack.
class Nesting {
 public:
  static constexpr int max_depth = 8192;

  void descend() {
    if (++depth_ > max_depth) too_deep();
  }
  void ascend() { --depth_; }

 private:
  [[noreturn]] static void too_deep();

  int depth_ = 0;
};

class Encoder : public cereal::OutputArchive<Encoder, cereal::AllowEmptyClassElision>, public Nesting {
 public:
  Encoder() : OutputArchive(this), packet_(make_packet(capacity_)) {}

  template <class T>
  void write_numbers(const T* numbers, std::size_t count) {
    if constexpr (sizeof(T) != sizeof(OnWire<T>)) {
      for (const OnWire<T> wide : std::span(numbers, count)) write(&wide, sizeof wide);
    } else {
      write(numbers, count * sizeof(T));
    }
  }
  void write_count(std::uint64_t count);
  void write_ballast(std::uint64_t bytes);

  PacketPtr finish() {
    packet_->size = static_cast<std::uint32_t>(size_);
    return std::move(packet_);
  }

 private:
  void write(const void* bytes, std::size_t count) {
    if (count > capacity_ - size_) grow(count);
    std::memcpy(packet_->payload() + size_, bytes, count);
    size_ += count;
  }
  void grow(std::size_t extra);

  std::size_t size_ = 0;
  std::size_t capacity_ = 48;  // With the header, the largest block that malloc serves from its fast lists.
  PacketPtr packet_;
};

/// Converts only what was written in another layout.
class Decoder : public cereal::InputArchive<Decoder, cereal::AllowEmptyClassElision>, public Nesting {
 public:
  explicit Decoder(const Packet& packet)
      : InputArchive(this),
        next_(packet.payload()),
        size_(packet.size),
        left_(packet.size),
        differences_(packet.layout ^ native_layout) {}

  template <class T>
  void read_numbers(T* numbers, std::size_t count) {
    if constexpr (sizeof(T) != sizeof(OnWire<T>)) {
      for (OnWire<T> wide = 0; count > 0; --count) {
        read_numbers(&wide, 1);
        if (!std::in_range<T>(wide)) refuse("a long is too large for this machine");
        *numbers++ = static_cast<T>(wide);
      }
    } else {
      read(numbers, count * sizeof(T));
      if (differences_ != 0) convert(numbers, count, sizeof(T), std::is_same_v<T, long double>);
      if constexpr (std::is_same_v<T, bool>) check_bools(numbers, count);
    }
  }
  /// A lone char is a number. In a string it is a byte, whatever its sign.
  void check_char(char value) const;

  /// Says what each element of the container that comes next takes in memory.
  void expect_elements_of(std::size_t bytes) { element_bytes_ = bytes; }
  /// Every element takes a byte at least, so a count that the payload cannot back is refused unallocated.
  std::uint32_t read_count();

  void finish() const {
    if (left_ != 0) refuse("it is longer than its type");
  }

 private:
  void read(void* bytes, std::size_t count) {
    if (count > left_) refuse("it is shorter than its type");
    std::memcpy(bytes, next_, count);
    next_ += count;
    left_ -= count;
  }
  void convert(void* numbers, std::size_t count, std::size_t width, bool is_long_double) const;
  static void check_bools(void* bools, std::size_t count);
  [[noreturn]] static void refuse(const char* cause);

  const std::byte* next_;
  std::size_t size_;
  std::size_t left_;
  int differences_;
  std::size_t element_bytes_ = 1;
  std::uint64_t decoded_bytes_ = 0;
};

template <class T>
concept OwnArchive = std::is_same_v<T, Encoder> || std::is_same_v<T, Decoder>;

template <class T>
  requires std::is_arithmetic_v<T>
void save(Encoder& encoder, const T& value) {
  encoder.write_numbers(&value, 1);
}

template <class T>
  requires std::is_arithmetic_v<T>
void load(Decoder& decoder, T& value) {
  decoder.read_numbers(&value, 1);
  if constexpr (std::is_same_v<T, char>) decoder.check_char(value);
}

/// The element of a block that cereal hands over in one piece, or a byte if it is no number.
template <class Block, class Element = std::remove_cv_t<
                           std::remove_all_extents_t<std::remove_pointer_t<std::remove_reference_t<Block>>>>>
using NumberIn = std::conditional_t<std::is_arithmetic_v<Element>, Element, unsigned char>;

template <class T>
void save(Encoder& encoder, const cereal::BinaryData<T>& block) {
  if (block.size == 0) return;
  encoder.write_numbers(static_cast<const NumberIn<T>*>(block.data),
                        static_cast<std::size_t>(block.size / sizeof(NumberIn<T>)));
}

template <class T>
void load(Decoder& decoder, cereal::BinaryData<T>& block) {
  if (block.size == 0) return;
  decoder.read_numbers(static_cast<NumberIn<T>*>(block.data),
                       static_cast<std::size_t>(block.size / sizeof(NumberIn<T>)));
}

template <class T>
void save(Encoder& encoder, const cereal::SizeTag<T>& tag) {
  encoder.write_count(tag.size);
}

template <class T>
void load(Decoder& decoder, cereal::SizeTag<T>& tag) {
  tag.size = decoder.read_count();
}

template <OwnArchive Archive, class T>
void serialize(Archive& archive, cereal::NameValuePair<T>& pair) {
  archive(pair.value);
}

/// cereal calls these around every value. Only a type that owns memory can nest without end.
template <OwnArchive Archive, class T>
void prologue(Archive& archive, const T& /*value*/) {
  if constexpr (!std::is_trivially_destructible_v<T>) archive.descend();
  if constexpr (std::is_same_v<Archive, Decoder> && requires { sizeof(typename T::value_type); }) {
    archive.expect_elements_of(sizeof(typename T::value_type));
  }
  if constexpr (std::is_empty_v<T>) {
    std::uint8_t presence = 0;
    archive(presence);
  }
}

template <OwnArchive Archive, class T>
void epilogue(Archive& archive, const T& /*value*/) {
  if constexpr (!std::is_trivially_destructible_v<T>) archive.ascend();
}

}  // namespace amphi::detail

namespace amphi {

template <class Archive>
void serialize(Archive& archive, Ballast& ballast) {
  if constexpr (std::is_same_v<Archive, detail::Encoder>) {
    archive.write_ballast(ballast.bytes);
  } else {
    archive(ballast.bytes);
  }
}

}  // namespace amphi

CEREAL_SETUP_ARCHIVE_TRAITS(amphi::detail::Decoder, amphi::detail::Encoder)
