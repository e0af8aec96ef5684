// Words the lines of a deadlock's report.
#include "core/results/wait_list.hpp"

#include <map>

namespace amphi::detail {

std::string describe_wait(const Filter& filter, const PacketQueue& unread) {
  std::map<std::string, int> counts;
  for (const Packet* packet = unread.front(); packet != nullptr; packet = packet->next) {
    if (packet->kind == PacketKind::message || packet->kind == PacketKind::request)
      ++counts[type_name(packet->type)];
  }
  std::string text = describe(filter);
  const char* separator = "; unread: ";
  for (const auto& [name, count] : counts)
    text += fmt::format("{}{} {}", std::exchange(separator, ", "), count, name);
  return text;
}

bool WaitList::has_room() const { return lines_.size() < 50; }

void WaitList::add(std::string line) {
  if (has_room()) lines_.push_back(std::move(line));
  ++count_;
}

std::string WaitList::text() const {
  std::string text;
  for (const std::string& line : lines_) text += "\n  " + line;
  if (count_ > lines_.size()) text += fmt::format("\n  and {} more", count_ - lines_.size());
  return text;
}

void WaitList::add_to(std::vector<std::string>& suspected) const {
  suspected.insert(suspected.end(), lines_.begin(), lines_.end());
  if (count_ > lines_.size()) suspected.push_back(fmt::format("and {} more agents", count_ - lines_.size()));
}

Failure WaitList::as_deadlock(double time) const {
  return {Outcome::deadlock, ExitStatus::program_failed, fmt::format("[{:.6f}] deadlock:{}", time, text())};
}

}  // namespace amphi::detail
