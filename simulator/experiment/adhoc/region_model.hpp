// A region as a model of its own, which the ordinary event loop runs.
#pragma once

#include "experiment/adhoc/adhoc_process.hpp"
#include "experiment/adhoc/edge_nodes.hpp"
#include "experiment/adhoc/regions.hpp"
#include "experiment/simulation.hpp"

namespace tryst::sim::detail {

/// What all the copies of a region share.
struct region_model {
  /// Each input begins as a Poisson process of `first_rate`.
  region_model(const network& whole, const region_map& regions, const area& own, double first_rate,
               adhoc_mode mode);

  struct sensed_source {
    /// In the whole network.
    node_id source;
    node_id sensor;
  };

  model_data nodes;
  /// By node of the whole network: the same node here, or `none`.
  std::vector<node_id> ids;
  /// In the order of the area's inputs and outputs.
  std::vector<node_id> feeds;
  std::vector<node_id> taps;
  /// Online, each source's jobs pass through a sensor.
  std::vector<sensed_source> sensors;
  /// The stations of its core, as nodes of the whole network.
  std::vector<node_id> reported;
  std::optional<plan> planned;

 private:
  /// Returns, by node of the whole network, the node here that its links leave.
  std::vector<node_id> add_sensors(const network& whole);
};

/// One copy of a region.
class region_copy : public region_run {
 public:
  /// `stream` chooses its random numbers. `is_markovian` says that all service is exponential.
  region_copy(const region_model& shared, const cadence& rules, tick period, bool is_markovian,
              std::uint32_t stream);

  void simulate(std::size_t period, std::span<const flow> inputs) override;
  flow observe(std::size_t output) const override;
  void save(std::size_t period) override {
    states_[period % states_.size()] = run_.state.snapshot();
  }
  void restore(std::size_t period) override { run_.state.rewind(states_[period % states_.size()]); }

  result collect() { return run_.collect(); }

 protected:
  const region_model& model() const noexcept { return shared_; }
  run_state& state() noexcept { return run_.state; }

 private:
  const region_model& shared_;
  cadence rules_;
  tick period_;
  bool is_markovian_;
  monitor unwatched_;
  simulation run_;
  std::vector<run_state::moment> states_;
  /// By period, then output.
  std::vector<std::vector<passings>> seen_;
  std::size_t last_period_ = 0;
};

}  // namespace tryst::sim::detail
