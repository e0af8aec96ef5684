// What the running program's ELF file says about its writable data.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace amphi::check {

/// Some bytes of the program's data.
struct DataRange {
  std::uintptr_t start = 0;  ///< An address; or where it is thread-local, an offset into each thread's block.
  std::size_t size = 0;
  bool is_thread_local = false;
};

struct DataSymbol {
  std::string name;  ///< As the linker has it.
  DataRange range;
  /// It belongs to a shared library, or to a static one that came without the names of its source files, as
  /// the compiler's own do.
  bool is_foreign = false;
};

/// Only the sections that the compiler chooses by itself count, such as .data and .bss.
struct Executable {
  /// Empty if the file cannot be read.
  static Executable read();

  std::vector<DataRange> sections;
  std::vector<DataSymbol> symbols;
  bool is_stripped = true;
  bool has_shared_c_library = false;
  bool has_shared_cpp_library = false;
};

/// Where the range is for this thread.
const std::byte* address_of(const DataRange& range);

}  // namespace amphi::check
