// Sorts the symbols by their names, which are mangled as the Itanium C++ ABI says.
#include "transport-sim/check/globals/variables.hpp"

#include <cxxabi.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <map>
#include <memory>

// Each is null unless the program is built for coverage, or with a sanitizer.
namespace amphi::check::instrumentation {
[[gnu::weak]] void of_gcov() asm("__gcov_init");
[[gnu::weak]] void of_llvm() asm("__llvm_profile_write_file");
[[gnu::weak]] void of_sanitizers() asm("__sanitizer_set_report_path");
}  // namespace amphi::check::instrumentation

namespace amphi::check {
namespace {

constexpr auto library_namespaces =
    std::to_array<std::string_view>({"amphi", "asio", "boost", "Catch", "cereal", "CLI", "doctest", "fmt",
                                     "nlohmann", "pugi", "testing", "tsl"});

/// The compiler adds a suffix such as ".lto_priv.0" to some.
std::string_view without_suffix(std::string_view name) { return name.substr(0, name.find('.')); }

bool is_mangled(std::string_view name) { return name.starts_with("_Z"); }

/// The outermost namespace, class or function of a variable, or else its own name. Empty for the namespace std
/// and for what the compiler makes up, such as guards.
std::string_view outermost_name(std::string_view name) {
  if (!is_mangled(name)) return name;
  // Skips the marks of local, nested and internal names, and the qualifiers of a member function.
  name.remove_prefix(std::min(name.find_first_not_of("ZNLKVRO", 2), name.size()));
  if (!name.empty() && name[0] >= 'a' && name[0] <= 'z') return "operator";
  std::size_t length = 0;
  const char* const end = std::from_chars(name.data(), name.data() + name.size(), length).ptr;
  return name.substr(static_cast<std::size_t>(end - name.data()), length);
}

bool is_the_programs(const DataSymbol& symbol, const Executable& executable) {
  if (symbol.name.starts_with("DW.ref.") || symbol.name.starts_with("completed."))
    return false;  // The compiler's.
  const std::string_view name = without_suffix(symbol.name);
  // Nothing tells the variables of a C library that is linked in from the program's own in no namespace.
  if (symbol.is_foreign || (!executable.has_shared_c_library && !is_mangled(name))) return false;
  const std::string_view outermost = outermost_name(name);
  return !outermost.empty() && !outermost.starts_with("__") &&
         std::ranges::count(library_namespaces, outermost) == 0;
}

std::string demangled(const std::string& name) {
  if (!is_mangled(name)) return name;
  const std::unique_ptr<char, decltype(&std::free)> plain(
      abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr), &std::free);
  std::string text = plain ? plain.get() : name;
  for (const std::string_view noise : {"(anonymous namespace)::", "[abi:cxx11]"}) {
    for (std::size_t at = text.find(noise); at != std::string::npos; at = text.find(noise, at))
      text.erase(at, noise.size());
  }
  return text;
}

std::vector<Variable> named_variables(const Executable& executable) {
  // One guard serves all the thread-local variables of a source file that are outside its functions.
  constexpr std::string_view guard_of_file = "__tls_guard";
  std::map<std::string_view, std::vector<DataRange>> guards;
  for (const DataSymbol& symbol : executable.symbols) {
    const std::string_view name = without_suffix(symbol.name);
    if (name.starts_with("_ZGV") || name == guard_of_file) guards[name].push_back(symbol.range);
  }
  std::vector<Variable> variables;
  for (const DataSymbol& symbol : executable.symbols) {
    if (!is_the_programs(symbol, executable)) continue;
    const std::string name(without_suffix(symbol.name));
    auto guard = is_mangled(name) ? guards.find("_ZGV" + name.substr(2)) : guards.end();
    if (guard == guards.end() && symbol.range.is_thread_local) guard = guards.find(guard_of_file);
    variables.push_back(
        {demangled(name), symbol.range, guard != guards.end() ? guard->second : std::vector<DataRange>()});
  }
  return variables;
}

/// Whether data that changes again and again can only be the program's own.
bool has_quiet_libraries(const Executable& executable) {
  using namespace instrumentation;
  return executable.has_shared_cpp_library && &of_gcov == nullptr && &of_llvm == nullptr &&
         &of_sanitizers == nullptr;
}

/// Adds what lies between the few symbols that a stripped program has.
void add_unnamed_stretches(Executable executable, std::vector<Variable>& variables) {
  std::ranges::sort(executable.symbols, {}, [](const DataSymbol& symbol) { return symbol.range.start; });
  for (const DataRange& section : executable.sections) {
    std::uintptr_t start = section.start;
    const std::uintptr_t end = section.start + section.size;
    const auto add_until = [&](std::uintptr_t stop) {
      if (start < stop) variables.push_back({.range = {start, stop - start}});
    };
    for (const DataSymbol& symbol : executable.symbols) {
      if (symbol.range.is_thread_local || symbol.range.start < start || symbol.range.start >= end) continue;
      add_until(symbol.range.start);
      start = symbol.range.start + symbol.range.size;
    }
    add_until(end);
  }
}

std::vector<Variable> find_variables() {
  Executable executable = Executable::read();
  std::vector<Variable> variables = named_variables(executable);
  if (executable.is_stripped) {
    // The guard of an exported variable need not be exported.
    std::erase_if(variables, [](const Variable& variable) { return variable.range.is_thread_local; });
    if (has_quiet_libraries(executable)) add_unnamed_stretches(std::move(executable), variables);
  }
  std::ranges::stable_sort(variables, {}, [](const Variable& variable) { return variable.range.size; });
  return variables;
}

}  // namespace

const std::vector<Variable>& program_variables() {
  static const std::vector<Variable> variables = find_variables();
  return variables;
}

}  // namespace amphi::check
