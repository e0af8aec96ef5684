// When one worker is free, kept so that the first gap that is long enough is found in logarithmic time.
#pragma once

#include <amphi/random.hpp>

#include <cstdint>
#include <vector>

namespace workflow {

class Timeline {
 public:
  Timeline();

  /// The earliest time, from `start` on, at which a task of this duration fits.
  double earliest(double start, double duration) const;
  /// Takes a span that earliest() has found.
  void occupy(double start, double finish);
  /// When the last task finishes.
  double end() const { return end_; }

 private:
  using Index = std::size_t;
  static constexpr Index none = 0;

  /// A gap may be empty, since a task that takes no time fits there.
  struct Gap {
    double from = 0;
    double until = 0;
    double room = -1;       ///< The longest duration that fits.
    double most_room = -1;  ///< In this gap and those below it in the tree.
    std::uint_fast32_t priority = 0;
    Index earlier = none;
    Index later = none;
  };

  Index add_gap(double from, double until);
  Index first_fit(Index tree, double finish, double duration) const;
  double cut_front(Index tree, double finish);
  Index insert(Index tree, Index gap);
  void update(Index tree);

  std::vector<Gap> gaps_{1};  ///< The first stands for no gap.
  amphi::Random priorities_{0};
  Index root_;
  double end_ = 0;
};

}  // namespace workflow
