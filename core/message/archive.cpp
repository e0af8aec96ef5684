// The parts of encoding and decoding that are not templates: buffers, byte order and the limits on a message.
#include <amphi/detail/archive.hpp>
#include <amphi/errors.hpp>

#include <algorithm>
#include <cmath>
#include <new>

#include "core/message/types.hpp"
#include "core/support/limits.hpp"

namespace amphi::detail {
namespace {

[[noreturn]] void too_large() {
  throw Error(
      fmt::format("a message is over the limit of {} MiB", limits::max_message_bytes / limits::mebibyte));
}

[[noreturn]] void refuse_ballast(double bytes) {
  throw Error(fmt::format("ballast must be from 0 to {:g} bytes, not {}", limits::max_ballast_bytes, bytes));
}

}  // namespace

PacketPtr make_packet(std::size_t capacity) {
  void* memory = std::malloc(sizeof(Packet) + capacity);
  if (memory == nullptr) throw std::bad_alloc();
  return PacketPtr(new (memory) Packet);
}

std::uint64_t checked_ballast(double bytes) {
  if (std::isnan(bytes) || bytes < 0 || bytes > limits::max_ballast_bytes) refuse_ballast(bytes);
  return static_cast<std::uint64_t>(std::llround(bytes));
}

void Nesting::too_deep() {
  throw Error(fmt::format("a message is nested over {} levels deep; send a long chain as a vector", max_depth));
}

void ByteWriter::grow(std::size_t extra) {
  if (extra > limits::max_message_bytes - size_) too_large();
  // The slack saves a large block from being copied again for the few fields that follow it.
  capacity_ = std::min(std::max(2 * capacity_, size_ + extra + 64), limits::max_message_bytes);
  Packet* old = packet_.release();
  void* memory = std::realloc(old, sizeof(Packet) + capacity_);
  packet_.reset(memory != nullptr ? static_cast<Packet*>(memory) : old);
  if (memory == nullptr) throw std::bad_alloc();
}

void ByteWriter::clear_long_double_padding(std::size_t count) {
  constexpr bool is_x87 =
      std::numeric_limits<long double>::digits == 64 && std::endian::native == std::endian::little;
  constexpr std::size_t used = is_x87 ? 10 : sizeof(long double);
  for (std::byte* end = packet_->payload() + size_; count > 0; --count, end -= sizeof(long double))
    std::fill(end - sizeof(long double) + used, end, std::byte{0});
}

void ByteWriter::write_count(std::uint64_t count) {
  if (count > limits::max_message_bytes) too_large();
  const auto narrow = static_cast<std::uint32_t>(count);
  write(&narrow, sizeof narrow);
}

void ByteWriter::write_ballast(std::uint64_t bytes) {
  write(&bytes, sizeof bytes);
  // The count itself is part of the weight.
  if (static_cast<double>(bytes) > limits::max_ballast_bytes) refuse_ballast(static_cast<double>(bytes));
  packet_->ballast += std::max<std::uint64_t>(bytes, sizeof bytes) - sizeof bytes;
}

std::uint32_t ByteReader::read_count() {
  std::uint32_t count = 0;
  read_numbers(&count, 1);
  if (count > left_) refuse("it is shorter than its type");
  count_memory(std::uint64_t{count} * std::exchange(element_bytes_, 1));
  return count;
}

void ByteReader::seek(std::uint64_t position) {
  if (position > size_) refuse("it is shorter than its type");
  next_ = next_ - this->position() + position;
  left_ = size_ - static_cast<std::size_t>(position);
}

void ByteReader::count_memory(std::uint64_t bytes) {
  decoded_bytes_ += bytes;
  if (decoded_bytes_ > limits::max_decoded_bytes(size_)) refuse("it would take too much memory");
}

void ByteReader::convert(void* numbers, std::size_t count, std::size_t width, bool is_long_double) const {
  if (is_long_double && (differences_ & long_double_bits) != 0)
    refuse("long double is another format on this machine");
  if ((differences_ & big_endian_bit) == 0) return;
  auto* bytes = static_cast<std::byte*>(numbers);
  for (; count > 0; --count, bytes += width) std::reverse(bytes, bytes + width);
}

void ByteReader::check_char(char value) const {
  if ((differences_ & unsigned_char_bit) != 0 && (value & 0x80) != 0)
    refuse("a char is out of range on this machine");
}

void ByteReader::check_bools(void* bools, std::size_t count) {
  const std::span bytes(static_cast<unsigned char*>(bools), count);
  if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte <= 1; })) return;
  std::ranges::fill(bytes, 0);
  refuse("a bool is neither true nor false");
}

void ByteReader::refuse(const char* cause) { throw Undecodable(cause); }

FieldGuide::FieldGuide(const Packet& packet) : decoder_(packet) { decoder_.guide_ = this; }
FieldGuide::~FieldGuide() = default;

void throw_undecodable(const Packet& packet, const std::exception& cause) {
  throw Undecodable(
      fmt::format("cannot read {}: {}", packet.from ? type_name(packet.type) : "a value", cause.what()));
}

}  // namespace amphi::detail
