#include "experiment/adhoc/adhoc_process.hpp"

#include <utility>

namespace tryst::sim::detail {

adhoc_process::adhoc_process(region_run& region, interface links, const cadence& rules,
                             const flow& first_guess, std::uint64_t key)
    : region_(region), links_(std::move(links)), rules_(rules), key_(key), history_(rules.depth()) {
  at(0).read.assign(links_.inputs.size(), first_guess);
}

void adhoc_process::run(std::size_t first, std::size_t end, const space_time& memory) {
  if (next_ == first) {
    disputes_.assign(links_.inputs.size(), 0);
    for (std::size_t period = first; period < end; ++period) at(period).rollbacks = 0;
  }
  for (std::size_t period = first; period < next_; ++period) {
    if (const auto corrected = correct(period, memory); !corrected.empty()) {
      roll_back(period, corrected);
      break;
    }
  }
  for (; next_ < end; ++next_) {
    if (next_ > 0) at(next_).read = at(next_ - 1).read;
    correct(next_, memory);
    at(next_).used = at(next_).read;
    simulate(next_, false);
    publish(next_);
  }
}

std::vector<std::size_t> adhoc_process::correct(std::size_t period, const space_time& memory) {
  std::vector<std::size_t> corrected;
  for (std::size_t input = 0; input < links_.inputs.size(); ++input) {
    const consensus& others = memory.read(period, links_.inputs[input]);
    flow& value = at(period).read[input];
    if (others.accepts(value)) continue;
    value = others.draw({{key_, purpose::custom}, draws_++});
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
    written_.push_back(
        {rules_.is_iterative ? period : period + 1, link, writer, region_.observe(output)});
  }
}

bool adhoc_process::post(space_time& memory) {
  for (const space_time::record& each : written_) memory.write(each);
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
