// With many agents, nearly every message touches pages that the processor's TLB has forgotten. Huge pages spare
// those misses, and most page faults, on systems that give them only where asked.
#pragma once

#include <cstddef>
#include <memory>

namespace amphi::sim {

/// Before the block is first touched.
void prefer_huge_pages(void* block, std::size_t bytes);

template <class T>
struct HugePageAllocator : std::allocator<T> {
  T* allocate(std::size_t count) {
    T* const block = std::allocator<T>::allocate(count);
    prefer_huge_pages(block, count * sizeof(T));
    return block;
  }
};

/// From the first call on, malloc's heap grows by large steps, and its threshold for mapping a block by itself
/// stays where it is. Each call asks for huge pages for what it has
/// gained since, and costs nothing if it has not grown.
void keep_heap_in_huge_pages();

}  // namespace amphi::sim
