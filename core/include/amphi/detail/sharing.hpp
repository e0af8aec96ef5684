// Encodes and decodes shared_ptr. cereal's own code tells objects apart by address alone, so it would return an
// object as the wrong type for a pointer to a struct's first member, or for a forged id.
#pragma once

#include <amphi/detail/archive.hpp>

#include <memory>

namespace amphi::detail {

/// Writes an id, which is 0 for null. An id that appears for the first time is followed by its object.
template <class T>
void save(Encoder& encoder, const std::shared_ptr<T>& pointer) {
  using Object = std::remove_const_t<T>;
  if (!pointer) {
    encoder(std::uint32_t{0});
    return;
  }
  const auto next_id = static_cast<std::uint32_t>(encoder.shared_ids.size() + 1);
  const auto [entry, is_new] = encoder.shared_ids.try_emplace({pointer.get(), &type_mark<Object>}, next_id);
  encoder(entry->second);
  if (is_new) encoder(*pointer);
}

template <class T>
void load(Decoder& decoder, std::shared_ptr<T>& pointer) {
  using Object = std::remove_const_t<T>;
  std::uint32_t id = 0;
  decoder(id);
  auto& objects = decoder.shared_objects;
  const auto read_object = [&] {
    decoder.count_memory(sizeof(Object));
    const auto object = std::make_shared<Object>();
    objects[id - 1] = {pointer = object, &type_mark<Object>};
    decoder(*object);
  };
  if (id == 0) {
    pointer.reset();
  } else if (id == objects.size() + 1) {
    objects.emplace_back();
    read_object();
  } else {
    if (decoder.guide() != nullptr) decoder.guide()->recall(id, FunctionRef<void()>(&read_object));
    if (id > objects.size() || objects[id - 1].second != &type_mark<Object>)
      throw Undecodable("a shared_ptr refers to no object of its type");
    pointer = std::const_pointer_cast<T>(std::static_pointer_cast<const T>(objects[id - 1].first));
  }
}

}  // namespace amphi::detail
