#include "experiment/adhoc/adhoc_process.hpp"

#include <algorithm>
#include <tryst/sim/errors.hpp>
#include <utility>

namespace tryst::sim::detail {

adhoc_process::adhoc_process(region_run& region, interface links, const cadence& rules,
                             const flow& first_guess, std::uint64_t key)
    : region_(region), links_(std::move(links)), rules_(rules), key_(key), history_(rules.depth()) {
  at(0).read.assign(links_.inputs.size(), first_guess);
}

void adhoc_process::begin(std::size_t first, std::size_t end) {
  disputes_.assign(links_.inputs.size(), 0);
  for (std::size_t period = first; period < end; ++period) at(period).rollbacks = 0;
}

void adhoc_process::run(std::size_t first, std::size_t end, const space_time& memory) {
  if (failure_) return;
  try {
    const std::size_t reached = next_;
    test(first, std::min(end, next_), memory);
    for (; next_ < end; ++next_) {
      read(next_, memory);
      simulate(next_, false);
      publish(next_);
    }
    // What a rollback undid has been written again, except beyond the stretch.
    withdraw(next_, reached);
  } catch (const run_error& error) {
    fail(first, error.what());
  }
}

void adhoc_process::fail(std::size_t first, std::string cause) {
  failure_ = std::move(cause);
  stuck_at_.reset();
  written_.clear();
  withdraw(first, first + rules_.open());
  has_worked_ = true;
}

void adhoc_process::test(std::size_t first, std::size_t end, const space_time& memory) {
  for (std::size_t period = first; period < end; ++period) {
    const std::vector<std::size_t> corrected = correct(period, memory);
    if (!corrected.empty() || region_.is_refuted(period)) return roll_back(period, corrected);
  }
}

void adhoc_process::read(std::size_t period, const space_time& memory) {
  std::vector<flow>& values = at(period).read;
  if (period > 0) values = at(period - 1).read;
  if (rules_.is_iterative) {
    // Its own last value would do for as long as the test let it, and so would trail a rise.
    for (std::size_t input = 0; input < values.size(); ++input) {
      const consensus& latest = memory.latest(period, links_.inputs[input]);
      if (!latest.empty()) values[input] = draw_from(latest);
    }
  } else {
    correct(period, memory);
  }
  at(period).used = values;
}

std::vector<std::size_t> adhoc_process::correct(std::size_t period, const space_time& memory) {
  std::vector<std::size_t> corrected;
  for (std::size_t input = 0; input < links_.inputs.size(); ++input) {
    const consensus& others = memory.read(period, links_.inputs[input]);
    flow& value = at(period).read[input];
    if (others.accepts(value)) continue;
    value = draw_from(others);
    corrected.push_back(input);
  }
  return corrected;
}

void adhoc_process::roll_back(std::size_t period, const std::vector<std::size_t>& corrected) {
  ++rollbacks_;
  if (++at(period).rollbacks > rules_.max_rollbacks) stuck_at_ = period;
  const std::size_t start = period - rules_.replayed();
  region_.restore(start);
  for (const std::size_t input : corrected) {
    ++disputes_[input];
    for (std::size_t step = 1; step < rules_.replayed(); ++step) {
      at(start + step).used[input] =
          between(at(start).used[input], at(period).read[input],
                  static_cast<double>(step) / static_cast<double>(rules_.window));
    }
  }
  at(period).used = at(period).read;
  for (std::size_t replayed = start; replayed <= period; ++replayed) {
    simulate(replayed, replayed == start);
    // A forecast for this period comes from the window before it, and so has changed too.
    if (replayed + 1 >= period) publish(replayed);
  }
  next_ = period + 1;
}

void adhoc_process::simulate(std::size_t period, bool is_saved) {
  // The first forecasts of a stretch are known before it begins, and so cannot prove wrong.
  const bool may_return = rules_.is_iterative || (period + rules_.window) % rules_.lead != 0;
  if (may_return && !is_saved) region_.save(period);
  region_.simulate(period, at(period).used);
  has_worked_ = true;
}

void adhoc_process::publish(std::size_t period) {
  if (period + 1 < rules_.window) return;
  for (std::size_t output = 0; output < links_.outputs.size(); ++output) {
    const auto [link, writer] = links_.outputs[output];
    written_.push_back({target_of(period), link, writer, region_.observe(output)});
  }
}

void adhoc_process::withdraw(std::size_t first, std::size_t end) {
  for (std::size_t period = first; period < end; ++period) {
    for (const auto& [link, writer] : links_.outputs)
      written_.push_back({target_of(period), link, writer, std::nullopt});
  }
}

bool adhoc_process::post(std::vector<space_time::record>& all) {
  all.insert(all.end(), written_.begin(), written_.end());
  written_.clear();
  return std::exchange(has_worked_, false);
}

std::vector<std::size_t> adhoc_process::disputed_links() const {
  std::vector<std::size_t> links;
  for (std::size_t input = 0; input < disputes_.size(); ++input) {
    if (disputes_[input] > (stuck_at_ ? 0U : 1U)) links.push_back(links_.inputs[input]);
  }
  return links;
}

}  // namespace tryst::sim::detail
