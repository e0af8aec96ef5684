// Writes numbers into a packet's payload and reads them back. The writer keeps its own machine's byte order,
// and the reader converts if its machine differs.
#pragma once

#include <amphi/detail/packet.hpp>
#include <amphi/errors.hpp>

#include <atomic>
#include <cstring>
#include <span>
#include <type_traits>
#include <utility>

namespace amphi::detail {

/// Thrown when a payload cannot be read as its type on this machine.
class Undecodable : public Error {
 public:
  using Error::Error;
};

/// Is set once this process has an open node or a Client, which must tell others where an address leads.
inline std::atomic<bool> notes_addresses = false;
void note_encoded(Address address);

class ByteWriter {
 public:
  explicit ByteWriter(std::size_t capacity) : capacity_(capacity), packet_(make_packet(capacity)) {}

  template <class T>
  void write_numbers(const T* numbers, std::size_t count) {
    if constexpr (sizeof(T) != sizeof(OnWire<T>)) {
      for (const OnWire<T> wide : std::span(numbers, count)) write(&wide, sizeof wide);
    } else {
      write(numbers, count * sizeof(T));
      if constexpr (std::is_same_v<T, long double>) clear_long_double_padding(count);
    }
  }
  void write_count(std::uint64_t count);
  void write_ballast(std::uint64_t bytes);
  /// Must be called for each address that is written.
  static void note_address(Address address) {
    if (notes_addresses.load(std::memory_order_relaxed)) note_encoded(address);
  }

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
  /// Zeroes the unused bytes of the last `count` long doubles, so that equal values give equal bytes.
  void clear_long_double_padding(std::size_t count);

  std::size_t size_ = 0;
  std::size_t capacity_;
  PacketPtr packet_;
};

class FieldGuide;

class ByteReader {
 public:
  explicit ByteReader(const Packet& packet)
      : next_(packet.payload()),
        size_(packet.size - packet.schema_size),
        left_(size_),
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
  template <class T>
  void read_number(T& number) {
    read_numbers(&number, 1);
    // A lone char is a number. In a string it is a byte, whatever its sign.
    if constexpr (std::is_same_v<T, char>) check_char(number);
  }

  /// Adds to the memory that the decoded value takes, and throws if that is far more than the payload's size.
  void count_memory(std::uint64_t bytes);
  /// Says what each element of the container that comes next takes in memory.
  void expect_elements_of(std::size_t bytes) { element_bytes_ = bytes; }
  /// Reads the length of a container. Every element takes at least one byte, so a length beyond the rest of the
  /// payload is refused before anything is allocated.
  std::uint32_t read_count();

  std::size_t position() const { return size_ - left_; }
  std::size_t bytes_left() const { return left_; }
  /// Goes on from another position, which may be an earlier one.
  void seek(std::uint64_t position);

  /// Is null if the bytes hold each type's own fields in their order, as they usually do.
  FieldGuide* guide() const { return guide_; }

  void finish() const {
    if (left_ != 0) refuse("it is longer than its type");
  }

 private:
  friend FieldGuide;

  void read(void* bytes, std::size_t count) {
    if (count > left_) refuse("it is shorter than its type");
    std::memcpy(bytes, next_, count);
    next_ += count;
    left_ -= count;
  }
  void convert(void* numbers, std::size_t count, std::size_t width, bool is_long_double) const;
  void check_char(char value) const;
  static void check_bools(void* bools, std::size_t count);
  [[noreturn]] static void refuse(const char* cause);

  const std::byte* next_;
  std::size_t size_;
  std::size_t left_;
  int differences_;
  std::size_t element_bytes_ = 1;
  std::uint64_t decoded_bytes_ = 0;
  FieldGuide* guide_ = nullptr;
};

}  // namespace amphi::detail
