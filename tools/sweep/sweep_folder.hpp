// Where a sweep keeps its runs. docs/campaigns.md describes the files.
#pragma once

#include <cstdio>

#include "tools/sweep/record.hpp"

namespace amphi::tools::sweep {

/// A run is named by the hash of its options, so any grid that includes it finds it again.
struct Run {
  Run(const std::filesystem::path& folder, Words its_options);

  std::string file(std::string_view ending) const { return stem + std::string(ending); }
  std::string report_file() const { return file(".json"); }

  Words options;
  std::string stem;
};

/// Holds the folder against other sweeps.
class SweepFolder {
 public:
  /// Makes it if need be. Throws InputError if it is in use, or holds something else.
  explicit SweepFolder(const std::string& path);

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> lock_;
};

}  // namespace amphi::tools::sweep
