// The two cereal archives that encode and decode messages, and how they treat numbers, sizes and ballast.
#pragma once

#include <amphi/ballast.hpp>
#include <amphi/detail/bytes.hpp>
#include <amphi/detail/callback.hpp>

#include <cereal/cereal.hpp>

#include <map>
#include <memory>
#include <type_traits>
#include <vector>

namespace amphi::detail {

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

class Encoder : public cereal::OutputArchive<Encoder, cereal::AllowEmptyClassElision>,
                public ByteWriter,
                public Nesting {
 public:
  Encoder() : OutputArchive(this), ByteWriter(128) {}

  /// The id that each shared object has been given, by the object's address and type.
  std::map<std::pair<const void*, const void*>, std::uint32_t> shared_ids;
};

class Decoder : public cereal::InputArchive<Decoder, cereal::AllowEmptyClassElision>,
                public ByteReader,
                public Nesting {
 public:
  explicit Decoder(const Packet& packet) : InputArchive(this), ByteReader(packet) {}

  /// The shared objects decoded so far, each with its type, in order of id.
  std::vector<std::pair<std::shared_ptr<const void>, const void*>> shared_objects;
};

/// The address of this variable identifies the type `T`.
template <class T>
inline constexpr char type_mark = 0;

/// Leads a decoder through bytes that hold other fields than the types that it fills in: those of another
/// version of the program, or those that a JSON text gave. Types are named by their `type_mark`.
class FieldGuide {
 public:
  static constexpr std::size_t no_more_fields = ~std::size_t{0};

  explicit FieldGuide(const Packet& packet);
  FieldGuide(const FieldGuide&) = delete;
  FieldGuide& operator=(const FieldGuide&) = delete;
  virtual ~FieldGuide();

  Decoder& decoder() { return decoder_; }

  /// Whether the value that comes next is read by `enter` and `next_field`, rather than in the usual way.
  virtual bool leads(const void* type) const = 0;
  virtual void enter(const void* type) = 0;
  /// The number of the field that comes next, in the innermost value that has been entered and has not ended.
  virtual std::size_t next_field() = 0;
  /// Is called for the id of a shared object that came earlier. If that was in a field that has been skipped,
  /// this goes back to call `read` there.
  virtual void recall(std::uint32_t /*id*/, FunctionRef<void()> /*read*/) {}

 private:
  Decoder decoder_;
};

template <class T>
bool is_guided(const ByteReader& reader) {
  return reader.guide() != nullptr && reader.guide()->leads(&type_mark<T>);
}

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
  decoder.read_number(value);
}

/// The element of a block that cereal hands over in one piece, or a byte if it is no number.
template <class Block, class Element = std::remove_cv_t<
                           std::remove_all_extents_t<std::remove_pointer_t<std::remove_reference_t<Block>>>>>
/// The element type of a block that cereal hands over in one piece, or a byte if that type is not a number.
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

/// cereal calls `prologue` and `epilogue` around every value, which is where depth and memory are limited. Only
/// a type that owns memory can nest without end. An empty type is written as one byte, so that every element of
/// a container takes at least that.
template <OwnArchive Archive, class T>
void prologue(Archive& archive, const T& /*value*/) {
  if constexpr (!std::is_trivially_destructible_v<T>) archive.descend();
  if constexpr (std::is_same_v<Archive, Decoder> && requires { sizeof(typename T::value_type); }) {
    archive.expect_elements_of(sizeof(typename T::value_type));
  }
  if constexpr (std::is_empty_v<T>) {
    if constexpr (std::is_same_v<Archive, Decoder>) {
      if (is_guided<T>(archive)) return;
    }
    std::uint8_t presence = 0;
    archive(presence);
  }
}

template <OwnArchive Archive, class T>
void epilogue(Archive& archive, const T& value) {
  if constexpr (std::is_same_v<Archive, Decoder> && requires { typename T::deleter_type; }) {
    if (value) archive.count_memory(sizeof *value);
  }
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
