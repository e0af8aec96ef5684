// Names and removes a run's temporary storage, and tunes the process for many connections and large messages.
#include "transport-real/node/settings.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include <filesystem>

#include "core/support/limits.hpp"

namespace amphi::real {

std::filesystem::path NodeSettings::storage_file(std::string role, int rank) const {
  std::ranges::replace(role, '/', '+');  // No role has a "+" of its own.
  return std::filesystem::path(storage_folder) / fmt::format("{}-{}.sqlite", role, rank);
}

void NodeSettings::remove_scratch_storage() const {
  std::error_code ignored;
  if (!keeps_storage) std::filesystem::remove_all(storage_folder, ignored);
}

void allow_most_descriptors() {
  rlimit limit{};
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

void keep_freed_memory() {
#ifdef M_TRIM_THRESHOLD
  mallopt(M_MMAP_THRESHOLD, 16 * limits::mebibyte);
  mallopt(M_TRIM_THRESHOLD, 32 * limits::mebibyte);
#endif
}

}  // namespace amphi::real
