#include "experiment/adhoc/measurements.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace tryst::sim::detail {

bool source_rate::rejects(double assumed) const noexcept {
  constexpr double normal_quantile = 2.807;
  if (is_forecast) return std::abs(rate - assumed) > 1e-9 * rate;
  // The lesser variance, so that a rate of 0 agrees with no other.
  return is_measured() && std::abs(rate - assumed) >
                              normal_quantile * std::sqrt(std::min(rate, assumed) / observed_for);
}

measurements::measurements(const network& net, tick period, const std::vector<node_id>& sources)
    : net_(net), period_(period), rates_(net.size()) {
  for (const node_id id : sources) known_.try_emplace(id);
}

void measurements::add(node_id source, tick from, tick to, double rate) {
  const auto found = known_.find(source);
  if (found == known_.end()) return;
  pieces& known = found->second;
  for (const tick cut : {from, to}) {
    const auto after = known.lower_bound(cut);
    if (after == known.begin()) continue;
    if (piece& across = std::prev(after)->second; across.to > cut) {
      known.emplace(cut, across);
      across.to = cut;
    }
  }
  known.erase(known.lower_bound(from), known.lower_bound(to));
  known.emplace(from, piece{to, rate});
}

void measurements::forget_before(std::size_t period) {
  for (auto& [source, known] : known_) {
    const tick needed = end_for(known, period) - period_;
    while (!known.empty() && known.begin()->second.to <= needed) known.erase(known.begin());
  }
}

void measurements::turn_to(std::size_t period) {
  for (const auto& [source, known] : known_) {
    const tick end = end_for(known, period);
    rates_[source] = end > 0 ? mean_up_to(known, end) : as_modelled(source, period);
    rates_[source].is_forecast = end > 0 && end <= static_cast<tick>(period) * period_;
  }
}

tick measurements::end_for(const pieces& known, std::size_t period) const {
  const tick end = static_cast<tick>(period + 1) * period_;
  const auto after = known.lower_bound(end);
  return after == known.begin() ? 0 : std::min(end, std::prev(after)->second.to);
}

source_rate measurements::mean_up_to(const pieces& known, tick end) const {
  const tick start = end - period_;
  double jobs = 0;
  tick covered = 0;
  tick longest = 0;
  for (auto each = std::make_reverse_iterator(known.lower_bound(end));
       each != known.rend() && each->second.to > start; ++each) {
    const auto& [from, measured] = *each;
    const tick length = std::min(measured.to, end) - std::max(from, start);
    jobs += measured.rate * net_.time.to_units(length);
    covered += length;
    longest = std::max(longest, measured.to - from);
  }
  return {jobs / net_.time.to_units(covered), net_.time.to_units(std::max(covered, longest))};
}

source_rate measurements::as_modelled(node_id source, std::size_t period) const {
  const auto jobs_before = [&](std::size_t number) {
    const double time = net_.time.to_units(static_cast<tick>(number) * period_);
    return number > 0 ? net_.model.nodes[source].base().mean_rate(time) * time : 0;
  };
  return {std::max(jobs_before(period + 1) - jobs_before(period), 0.0) /
          net_.time.to_units(period_)};
}

}  // namespace tryst::sim::detail
