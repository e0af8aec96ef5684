// What a mode offers to the command line: its flags, and a way to perform a job.
#pragma once

#include <memory>

#include "frontend/command/job.hpp"

namespace amphi::detail {

/// One is made for each command, and keeps the values of its own flags.
class Mode {
 public:
  virtual ~Mode() = default;

  /// Declares all of its flags, in the order of --help. Those that it shares write into `options`.
  virtual void add_flags(Flags& flags, Options& options) = 0;
  /// Is called once all words are read. Throws InputError for flags that do not go together.
  virtual void finish_options(Options& /*options*/) {}
  /// The files that its own flags name, so that no output overwrites an input.
  virtual NamedFiles files() const { return {}; }
  /// Whether a signal is the ordinary way to stop it, and so no failure.
  virtual bool is_service() const { return false; }
  /// May throw InputError.
  virtual Report perform(Job& job) = 0;
};

struct ListedMode {
  const char* name;
  const char* summary;              ///< For --help, which hides a mode whose summary is empty.
  std::unique_ptr<Mode> (*make)();  ///< Null if the mode is not linked into this program.
};

}  // namespace amphi::detail
