// Plays a profile: its value at a time, its next step, and its integral between two times.
//
// Normal draws follow Box and Muller, "A Note on the Generation of Random Normal Deviates", Annals of
// Mathematical Statistics, 1958.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "transport-sim/platform/elements/limits.hpp"
#include "transport-sim/platform/elements/profile.hpp"

namespace amphi::sim {
namespace {

constexpr double end_of_time = std::numeric_limits<double>::infinity();

/// By the Box-Muller transform.
double standard_normal(Random& random) {
  const double radius = std::sqrt(random.exponential(2));
  return radius * std::cos(random.uniform(0, 2 * std::numbers::pi));
}

}  // namespace

double Profile::Law::draw(Random& random) const {
  switch (kind) {
    case Kind::uniform: return random.uniform(first, second);
    case Kind::normal: return std::max(0.0, first + second * standard_normal(random));
    case Kind::exponential: return random.exponential(first);
    case Kind::fixed: break;
  }
  return first;
}

Timeline::Timeline(const Profile& profile, double initial, Random random)
    : profile_(&profile), initial_(initial), random_(random) {
  draw_step();
}

double Timeline::value_at(double time) { return stretch_at(time).value; }

double Timeline::next_step_after(double time) {
  // Far enough out, a period is lost in the rounding of the time.
  return std::max(stretch_at(time).end, std::nextafter(time, end_of_time));
}

double Timeline::integral(double from, double to) {
  const Stretch first = stretch_at(from);
  if (to <= first.end) return first.value > 0 ? first.value * (to - from) : 0;
  return stretch_at(to).area_until(to) - first.area_until(from);
}

double Timeline::time_to_reach(double from, double area) {
  if (area <= 0) return from;
  const Stretch first = stretch_at(from);
  if (first.value > 0 && from + area / first.value <= first.end) return from + area / first.value;

  const double total = first.area_until(from) + area;
  double rest = total - initial_ * steps().front().time;
  const auto adds_nothing = [](const Profile::RandomStep& step) { return step.value.is_always_zero(); };
  if (std::ranges::all_of(profile_->random_steps_, adds_nothing) && area_of_a_round() == 0) return end_of_time;
  while (steps().back().area < rest && draw_step()) continue;

  double round = 0;
  if (profile_->period_ > 0) {
    round = std::max(0.0, std::ceil(rest / area_of_a_round()) - 1);
    if (!std::isfinite(round)) return end_of_time;
    rest = std::min(rest - round * area_of_a_round(), area_of_a_round());
  }
  const auto after =
      std::ranges::lower_bound(steps().begin() + 1, steps().end(), rest, {}, &Profile::Step::area);
  const Stretch last = stretch(round, static_cast<std::size_t>(after - steps().begin()) - 1);
  // Only rounding leads to a stretch that adds nothing and is not the last of all.
  if (last.value == 0) return last.end == end_of_time ? end_of_time : std::max(from, last.start);
  return std::max(from, std::min(last.end, last.start + (total - last.area_before) / last.value));
}

Timeline::Stretch Timeline::stretch_at(double time) {
  while (steps().back().time <= time && draw_step()) continue;
  const double first_time = steps().front().time;
  if (time < first_time) return {0, first_time, initial_, 0};

  // Times are compared as `stretch` computes them, so that a step has happened at the time given for it.
  const double period = profile_->period_;
  double round = period > 0 ? std::floor((time - first_time) / period) : 0;
  if (period > 0 && (round + 1) * period + first_time <= time) ++round;
  if (round * period + first_time > time) --round;
  const auto time_of = [&](const Profile::Step& step) { return round * period + step.time; };
  const auto after = std::ranges::upper_bound(steps().begin() + 1, steps().end(), time, {}, time_of);
  return stretch(round, static_cast<std::size_t>(after - steps().begin()) - 1);
}

Timeline::Stretch Timeline::stretch(double round, std::size_t step) const {
  const double period = profile_->period_;
  const double first_time = steps().front().time;
  double end = period > 0 ? (round + 1) * period + first_time : end_of_time;
  if (step + 1 < steps().size()) end = std::min(end, round * period + steps()[step + 1].time);
  const auto& [time, value, area] = steps()[step];
  return {round * period + time, end, value,
          initial_ * first_time + (round > 0 ? round * area_of_a_round() : 0) + area};
}

double Timeline::area_of_a_round() const {
  const auto& [time, value, area] = steps().back();
  if (value == 0) return area;
  return profile_->period_ > 0 ? area + value * (profile_->period_ + steps().front().time - time) : end_of_time;
}

bool Timeline::draw_step() {
  const auto& pattern = profile_->random_steps_;
  if (pattern.empty() || (draw_count_ == pattern.size() && !profile_->loops_)) return false;
  if (draw_count_ == limits::max_drawn_steps) {
    profile_->place_.fail(
        fmt::format("this profile is over the limit of {} random steps", limits::max_drawn_steps));
  }
  const std::size_t index = draw_count_++ % pattern.size();
  const double start = drawn_.empty() ? 0 : drawn_.back().time + (index == 0 ? profile_->pause_ : 0);
  const double time = start + pattern[index].delay.draw(random_);
  Profile::append(drawn_, time, pattern[index].value.draw(random_));
  return true;
}

}  // namespace amphi::sim
