// Tells whether the files that a run depended on are still the same.
#pragma once

#include <filesystem>
#include <map>

#include "tools/sweep/grid.hpp"

namespace amphi::tools::sweep {

/// SHA-256 by path.
using Hashes = std::map<std::string, std::string>;

/// Reads a file again only when its time or size has changed.
class Fingerprints {
 public:
  /// Empty unless it is a regular file.
  const std::string& of(const std::string& path);

  /// Of the files that a program's options name. They include agents' arguments, which its report cannot know
  /// to be files.
  Hashes of_files_in(const Words& options);

  /// As in "grid.xml has changed", for each that has.
  Words changes_since(const Hashes& hashes);

 private:
  struct Known {
    std::filesystem::file_time_type time;
    std::uintmax_t size = 0;
    std::string hash;
  };

  std::map<std::string, Known> known_;
};

/// The absolute path of a program, which is looked for as a shell would. Throws InputError.
std::string find_program(const std::string& name);

}  // namespace amphi::tools::sweep
