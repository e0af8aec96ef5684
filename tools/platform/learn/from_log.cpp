// Tries several layouts against a log, and keeps the simplest that explains it well.
#include "tools/platform/learn/from_log.hpp"

#include "tools/platform/learn/fit.hpp"
#include "tools/platform/learn/layout.hpp"

namespace amphi::tools {
namespace {

/// Looks for the layout that explains the log best, and keeps a less plain one only if it is clearly better.
class LayoutSearch {
 public:
  LayoutSearch(const LoggedPairs& pairs, const Estimator& estimator, detail::Console& console)
      : pairs_(pairs), estimator_(estimator), console_(console), sample_(sample_moments(pairs)) {}

  PlatformBuilder run(const TransferLog& log, double host_speed) {
    consider(log, {}, "fitting bandwidths");
    const std::optional<TransferLog> guessed = with_guessed_sites(log, pairs_);
    const TransferLog& grouped = guessed && consider(*guessed, best_, "trying sites") ? *guessed : log;
    consider(grouped, with(&Layout::has_backbone), "trying a backbone");
    consider(grouped, with(&Layout::is_half_duplex), "trying half duplex");
    return lay_out(grouped, pairs_, estimator_, best_).platform(host_speed, console_);
  }

 private:
  Layout with(bool Layout::* feature) const {
    Layout richer = best_;
    richer.*feature = true;
    return richer;
  }

  bool consider(const TransferLog& log, Layout layout, std::string_view step) {
    constexpr double clearly = 0.9;
    constexpr double negligible_error = 0.005;
    layout.links = Layout::Links::for_fitting;
    layout.bandwidths.clear();
    Fit fit = fit_bandwidths(lay_out(log, pairs_, estimator_, layout), sample_, estimator_.small_bytes(),
                             console_, step);
    if (fit.error >= error_to_beat_) return false;
    error_to_beat_ = clearly * fit.error - negligible_error;
    best_ = std::move(layout);
    best_.links = Layout::Links::highest;  // For the links that the fit has not seen.
    best_.bandwidths = std::move(fit.bandwidths);
    return true;
  }

  const LoggedPairs& pairs_;
  const Estimator& estimator_;
  detail::Console& console_;
  Sample sample_;
  Layout best_;
  double error_to_beat_ = std::numeric_limits<double>::infinity();
};

}  // namespace

PlatformBuilder learn_platform(const TransferLog& log, LearningMethod method, double host_speed,
                               detail::Console& console) {
  const Estimator estimator(log.entries);
  const LoggedPairs pairs = split_into_pairs(log, estimator, console);
  if (method == LearningMethod::fitted) return LayoutSearch(pairs, estimator, console).run(log, host_speed);
  Layout layout;
  if (method == LearningMethod::average) layout.links = Layout::Links::mean_pipes;
  return lay_out(log, pairs, estimator, layout).platform(host_speed, console);
}

}  // namespace amphi::tools
