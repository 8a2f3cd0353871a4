#include "transport/rank_rounds.hpp"

#include <thread>

namespace tryst::sim::detail {

rank_rounds::rank_rounds(cluster& ranks, std::uint32_t processors) : ranks_(ranks) {
  while (outcomes_.size() < processors) outcomes_.emplace_back(1);
}

void rank_rounds::cast(const ballot& own) {
  cluster::numbers values(cluster::mixed_size);
  values[0] = own.sum;
  values[1] = own.least.time;
  values[2] = own.least.rank;
  std::copy(own.greatest.begin(), own.greatest.end(), values.begin() + 3);
  ranks_.begin_reduce(cluster::lane::rounds, std::move(values), cluster::fold::mixed);
  ++cast_;
  is_open_ = true;
}

bool rank_rounds::poll() {
  if (!is_open_ && outcomes_.empty()) cast({});
  if (!is_open_) return false;
  const std::optional<cluster::numbers> values = ranks_.reduced(cluster::lane::rounds);
  if (!values) return false;
  is_open_ = false;
  ballot all{(*values)[0], {(*values)[1], static_cast<std::uint32_t>((*values)[2])}};
  std::copy(values->begin() + 3, values->end(), all.greatest.begin());
  // Each has taken the last outcome, or the rank could not have cast this ballot.
  for (link<ballot>& each : outcomes_) each.send(all);
  return !outcomes_.empty();
}

void rank_rounds::close() {
  const std::uint64_t most = greatest(ranks_, cast_);
  while (is_open_ || cast_ < most) {
    if (!is_open_) cast({});
    is_open_ = !ranks_.reduced(cluster::lane::rounds);
    if (is_open_) std::this_thread::yield();
  }
}

}  // namespace tryst::sim::detail
