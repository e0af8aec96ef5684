// What a command line offers, as data. The manual page and the shells' completion are written from it.
#pragma once

#include <string>
#include <vector>

namespace amphi::detail {

/// Holds only what --help lists.
struct Usage {
  struct Option {
    std::vector<std::string> names;  ///< With their dashes.
    std::string value;               ///< Such as "FILE". Empty if it takes none.
    std::string help;
    bool is_required = false;
  };
  struct Argument {
    std::string name;
    std::string help;
    bool is_required = false;
    bool is_repeated = false;
  };

  std::string name;
  std::string help;  ///< Its first line is a summary.
  std::vector<Argument> arguments;
  std::vector<Option> options;
  std::vector<Usage> commands;
};

}  // namespace amphi::detail
