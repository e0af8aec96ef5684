// Reads the section headers and symbol tables of /proc/self/exe, as the System V ABI lays them out. The file
// has this machine's own word size and byte order, so a library for ELF would add only a dependency.
#include "transport-sim/check/globals/executable.hpp"

#include <link.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <fstream>
#include <set>
#include <span>

namespace amphi::check {
namespace {

using Section = ElfW(Shdr);
using Symbol = ElfW(Sym);

constexpr auto data_sections =
    std::to_array<std::string_view>({".data", ".bss", ".tdata", ".tbss", ".sdata", ".sbss", ".ldata", ".lbss"});

template <class Visit>
void for_each_loaded_file(Visit visit) {
  dl_iterate_phdr([](dl_phdr_info* file, std::size_t /*size*/,
                     void* function) { return (*static_cast<Visit*>(function))(*file) ? 0 : 1; },
                  &visit);
}

dl_phdr_info loaded_executable() {
  dl_phdr_info first{};
  for_each_loaded_file([&](const dl_phdr_info& file) {
    first = file;
    return false;
  });
  return first;
}

bool has_loaded(std::string_view library) {
  bool found = false;
  for_each_loaded_file([&](const dl_phdr_info& file) {
    found = std::string_view(file.dlpi_name).find(library) != std::string_view::npos;
    return !found;
  });
  return found;
}

std::string_view text_at(std::span<const char> table, std::size_t offset) {
  return offset < table.size()
             ? std::string_view(&table[offset], strnlen(&table[offset], table.size() - offset))
             : "";
}

class Reader {
 public:
  Executable read() {
    const std::vector<ElfW(Ehdr)> header = table<ElfW(Ehdr)>(0, 1);
    if (header.empty() || !is_the_loaded_file(header[0])) return {};
    sections_ = table<Section>(header[0].e_shoff, header[0].e_shnum);
    const std::vector<char> names = contents<char>(header[0].e_shstrndx);
    for (const Section& section : sections_) {
      is_data_.push_back(std::ranges::count(data_sections, text_at(names, section.sh_name)) > 0);
      if (is_data_.back() && (section.sh_flags & SHF_TLS) == 0)
        found_.sections.push_back({loaded_.dlpi_addr + section.sh_addr, section.sh_size});
    }
    find_imports();
    found_.is_stripped = index_of(SHT_SYMTAB) == sections_.size();
    add_symbols(index_of(found_.is_stripped ? SHT_DYNSYM : SHT_SYMTAB));
    found_.has_shared_c_library = has_loaded("/libc.");
    found_.has_shared_cpp_library =
        (has_loaded("/libstdc++.") || has_loaded("/libc++.")) && has_loaded("/libgcc_s.");
    return std::move(found_);
  }

 private:
  /// Empty unless the file has it all.
  template <class Entry>
  std::vector<Entry> table(std::uint64_t offset, std::uint64_t count) {
    if (size_ < 0 || count > static_cast<std::uint64_t>(size_) / sizeof(Entry)) return {};
    std::vector<Entry> entries(static_cast<std::size_t>(count));
    file_.seekg(static_cast<std::streamoff>(offset));
    file_.read(reinterpret_cast<char*>(entries.data()), static_cast<std::streamsize>(count * sizeof(Entry)));
    return file_ ? entries : std::vector<Entry>();
  }

  template <class Entry>
  std::vector<Entry> contents(std::size_t section) {
    if (section >= sections_.size()) return {};
    return table<Entry>(sections_[section].sh_offset, sections_[section].sh_size / sizeof(Entry));
  }

  std::size_t index_of(std::uint32_t type) const {
    return static_cast<std::size_t>(std::ranges::find(sections_, type, &Section::sh_type) - sections_.begin());
  }

  /// It is not, where the program was started through the dynamic linker.
  bool is_the_loaded_file(const ElfW(Ehdr) & header) {
    const std::vector<ElfW(Phdr)> segments = table<ElfW(Phdr)>(header.e_phoff, header.e_phnum);
    return std::ranges::equal(std::as_bytes(std::span(segments)),
                              std::as_bytes(std::span(loaded_.dlpi_phdr, loaded_.dlpi_phnum)));
  }

  /// The linker makes room in the program for variables of shared libraries, such as std::cout. Only those
  /// have a version.
  void find_imports() {
    const std::vector<Symbol> symbols = contents<Symbol>(index_of(SHT_DYNSYM));
    const std::vector<ElfW(Versym)> versions = contents<ElfW(Versym)>(index_of(SHT_GNU_versym));
    for (std::size_t i = 0; i < std::min(symbols.size(), versions.size()); ++i) {
      if (versions[i] > VER_NDX_GLOBAL && symbols[i].st_shndx != SHN_UNDEF)
        imports_.insert(symbols[i].st_value);
    }
  }

  void add_symbols(std::size_t section) {
    if (section >= sections_.size()) return;
    const std::vector<char> names = contents<char>(sections_[section].sh_link);
    std::string_view source_file;  // The local symbols of each follow its name.
    for (const Symbol& symbol : contents<Symbol>(section)) {
      const int type = ELF64_ST_TYPE(symbol.st_info);
      if (type == STT_FILE) source_file = text_at(names, symbol.st_name);
      if (type != STT_OBJECT && (type != STT_TLS || loaded_.dlpi_tls_data == nullptr)) continue;
      if (symbol.st_size == 0 || symbol.st_shndx >= is_data_.size() || !is_data_[symbol.st_shndx]) continue;
      const bool is_local = ELF64_ST_BIND(symbol.st_info) == STB_LOCAL;
      const bool is_hidden = ELF64_ST_VISIBILITY(symbol.st_other) != STV_DEFAULT;
      found_.symbols.push_back(
          {std::string(text_at(names, symbol.st_name)),
           {symbol.st_value + (type == STT_TLS ? 0 : loaded_.dlpi_addr), symbol.st_size, type == STT_TLS},
           imports_.contains(symbol.st_value) || (is_local && !is_hidden && source_file.ends_with(".o"))});
    }
  }

  dl_phdr_info loaded_ = loaded_executable();
  std::ifstream file_{"/proc/self/exe", std::ios::binary | std::ios::ate};
  std::streamoff size_ = file_.tellg();
  std::vector<Section> sections_;
  std::vector<bool> is_data_;
  std::set<std::uintptr_t> imports_;
  Executable found_;
};

}  // namespace

Executable Executable::read() { return Reader().read(); }

const std::byte* address_of(const DataRange& range) {
  if (range.is_thread_local)
    return static_cast<const std::byte*>(loaded_executable().dlpi_tls_data) + range.start;
  return reinterpret_cast<const std::byte*>(range.start);  // NOLINT(performance-no-int-to-ptr): ELF has numbers
}

}  // namespace amphi::check
