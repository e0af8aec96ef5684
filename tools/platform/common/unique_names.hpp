// Keeps the ids that a command makes up apart from each other, and from those that its user chose.
#pragma once

#include <string>
#include <unordered_set>

namespace amphi::tools {

class UniqueNames {
 public:
  /// `wanted`, with a number after it if it is taken.
  std::string claim(const std::string& wanted) {
    std::string name = wanted;
    while (!taken_.insert(name).second) name = wanted + " " + std::to_string(++clashes_ + 1);
    return name;
  }

 private:
  std::unordered_set<std::string> taken_;
  std::size_t clashes_ = 0;
};

}  // namespace amphi::tools
