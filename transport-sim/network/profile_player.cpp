// Keeps the next step of each profile in one list by time.
#include "transport-sim/network/profile_player.hpp"

namespace amphi::sim {

void ProfilePlayer::Change::apply_to(Conditions& conditions) const {
  switch (quantity) {
    case Quantity::host_state:
      value > 0 ? conditions.cuts.power_on(subject) : conditions.cuts.power_off(subject);
      break;
    case Quantity::link_state: conditions.links[subject].is_down = value <= 0; break;
    case Quantity::bandwidth: conditions.links[subject].bandwidth = value; break;
    case Quantity::latency: conditions.links[subject].latency = value; break;
  }
}

ProfilePlayer::ProfilePlayer(const Platform& platform, Random random) {
  std::vector<HostId> hosts = platform.varying_hosts();
  std::ranges::sort(hosts);
  for (const HostId host : hosts) {
    const Machine& machine = platform.machine(host);
    add(Quantity::host_state, host, machine.state_profile.get(), machine.starts_on ? 1 : 0, random.fork(host));
  }
  host_tracks_ = tracks_.size();
  for (const VaryingLink& link : platform.varying_links()) {
    const Hop& hop = link.declared;
    add(Quantity::link_state, hop.link, link.state_profile.get(), link.starts_on ? 1 : 0, Random(random()));
    add(Quantity::bandwidth, hop.link, link.bandwidth_profile.get(), hop.bandwidth, Random(random()));
    add(Quantity::latency, hop.link, link.latency_profile.get(), hop.latency, Random(random()));
  }
}

void ProfilePlayer::add(Quantity quantity, std::uint32_t subject, const Profile* profile, double initial,
                        Random random) {
  if (profile != nullptr) {
    Timeline& timeline =
        tracks_.emplace_back(Track{quantity, subject, Timeline(*profile, initial, random)}).timeline;
    initial = timeline.value_at(0);
    due_.set(static_cast<std::uint32_t>(tracks_.size() - 1), timeline.next_step_after(0));
  }
  initial_.push_back({quantity, subject, initial});
}

ProfilePlayer::Change ProfilePlayer::pop() {
  const double time = due_.first_time();
  Track& track = tracks_[due_.first_id()];
  const double value = track.timeline.value_at(time);
  due_.set(due_.first_id(), track.timeline.next_step_after(time));
  return {track.quantity, track.subject, value};
}

bool ProfilePlayer::will_switch(HostId host, bool on, double now) {
  constexpr int max_steps_ahead = 1000;
  const std::span hosts(tracks_.data(), host_tracks_);
  const auto track = std::ranges::lower_bound(hosts, host, {}, &Track::subject);
  if (track == hosts.end() || track->subject != host) return false;
  for (int step = 0; step < max_steps_ahead; ++step) {
    now = track->timeline.next_step_after(now);
    if (now == DueList::none) break;
    if ((track->timeline.value_at(now) > 0) == on) return true;
  }
  return false;
}

}  // namespace amphi::sim
