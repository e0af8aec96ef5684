// Cuts a log into stretches of time in which much the same transfers were under way.
#include "tools/platform/learn/moments.hpp"

#include <algorithm>

namespace amphi::tools {
namespace {

constexpr std::uint32_t none = UINT32_MAX;

/// A set of small numbers, in no order, that changes in constant time.
class UnderWay {
 public:
  explicit UnderWay(std::size_t transfers) : positions_(transfers, none) {}

  const std::vector<std::uint32_t>& members() const { return members_; }

  void toggle(std::uint32_t transfer) {
    if (const std::uint32_t position = positions_[transfer]; position == none) {
      positions_[transfer] = static_cast<std::uint32_t>(members_.size());
      members_.push_back(transfer);
    } else {
      members_[position] = members_.back();
      positions_[members_.back()] = position;
      members_.pop_back();
    }
  }

 private:
  std::vector<std::uint32_t> members_;
  std::vector<std::uint32_t> positions_;
};

/// The moments number their transfers as `entries` does.
std::vector<Moment> choose_moments(std::span<const TransferLog::Entry> entries) {
  constexpr std::size_t max_sampled_changes = 40'000;
  constexpr std::size_t changes_in_a_row = 1'000;
  // A stretch ends once this fraction of its transfers has changed, so that busy times do not need more
  // stretches.
  constexpr std::size_t turnover = 8;

  std::vector<std::pair<double, std::uint32_t>> changes;
  for (std::uint32_t index = 0; index < entries.size(); ++index)
    changes.insert(changes.end(), {{entries[index].start, index}, {entries[index].end, index}});
  std::ranges::sort(changes);
  const std::size_t stride = changes.size() / max_sampled_changes + 1;

  std::vector<Moment> moments;
  UnderWay under_way(entries.size());
  std::size_t applied = 0;
  std::size_t sampled = 0;
  for (std::size_t first = 0, last = 0; first + 1 < changes.size(); first = last) {
    last = std::min(first + 1 + under_way.members().size() / turnover, changes.size() - 1);
    const double seconds = changes[last].first - changes[first].first;
    for (; applied < last && changes[applied].first <= changes[first].first + seconds / 2; ++applied)
      under_way.toggle(changes[applied].second);
    // After each row of sampled changes, `stride - 1` times as many are passed over.
    const bool is_due = first >= sampled / changes_in_a_row * changes_in_a_row * stride;
    if (seconds > 0 && !under_way.members().empty() && is_due) {
      moments.push_back({seconds, under_way.members()});
      sampled += last - first;
    }
  }
  return moments;
}

}  // namespace

Sample sample_moments(const LoggedPairs& pairs) {
  std::vector<TransferLog::Entry> entries;
  for (const LoggedPair& pair : pairs) {
    std::ranges::copy_if(pair.entries, std::back_inserter(entries),
                         [](const TransferLog::Entry& entry) { return entry.duration() > 0; });
  }
  Sample sample{{}, choose_moments(entries)};
  std::vector<std::uint32_t> in_sample(entries.size(), none);
  for (Moment& moment : sample.moments) {
    for (std::uint32_t& transfer : moment.transfers) {
      if (in_sample[transfer] == none) {
        in_sample[transfer] = static_cast<std::uint32_t>(sample.transfers.size());
        sample.transfers.push_back(entries[transfer]);
      }
      transfer = in_sample[transfer];
    }
    std::ranges::sort(moment.transfers);
  }
  return sample;
}

}  // namespace amphi::tools
