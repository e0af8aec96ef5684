#include "transport-real/node/settings.hpp"

#include <malloc.h>
#include <sys/resource.h>

#include "transport-real/wire/handshake.hpp"

namespace amphi::real {

NodeSettings NodeSettings::from(const detail::Options& options, const std::filesystem::path& temporary) {
  NodeSettings settings{options.seed,  options.log_level, options.horizon(), options.host_speed,
                        options.stall, options.run.tls,   options.run.spin,  options.run.storage_folder};
  settings.traces = !options.trace_file.empty();
  settings.keeps_storage = !settings.storage_folder.empty();
  if (!settings.keeps_storage)
    settings.storage_folder = temporary / ("amphi-" + detail::sha256(random_bytes(16)).substr(0, 24));
  return settings;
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
