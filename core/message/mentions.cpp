// Keeps each thread's list of encoded addresses.
#include "core/message/mentions.hpp"

#include <amphi/detail/bytes.hpp>

#include <algorithm>

namespace amphi::detail {
namespace {

thread_local std::vector<Address> mentions;

void remove_repeats() {
  std::ranges::sort(mentions);
  mentions.erase(std::ranges::unique(mentions).begin(), mentions.end());
}

}  // namespace

void note_encoded(Address address) {
  if (!address) return;
  // A simulation in the same process never takes its mentions, and repeats the same few.
  if (mentions.size() == mentions.capacity()) {
    remove_repeats();
    mentions.reserve(2 * mentions.size());
  }
  mentions.push_back(address);
}

std::vector<Address> take_mentions() {
  if (mentions.empty()) return {};
  remove_repeats();
  return std::exchange(mentions, {});
}

}  // namespace amphi::detail
