// A run's state between two stretches, in a form that no protocol or placement changes.
//
// It is a series of *records*, in any order, each of a node or of a job between two nodes. So any
// number of ranks can write them, a few at a time, and any number can read them.
#pragma once

#include "engine/run_state.hpp"

namespace tryst::sim::detail {

/// A job on its way along a link. Checkpoints hold it as it is.
struct travelling {
  tick arrives;
  link_id link;
  node_id target;
  std::uint64_t order;
  job_data job;
};

/// `sender` is `none` if that is not known.
void write_job_record(archive& records, node_id sender, travelling job);
/// `marks` are as `run_state::persist_marks` writes them, and empty if the run has no `interval`.
void write_node_record(archive& records, node_id id, std::string& state, std::string& marks);

/// Sorts records by the owner of each node, or of each job's sender. Throws `model_error`.
std::map<std::uint32_t, std::string> sort_records(
    std::string_view records, const network& net,
    const std::function<std::uint32_t(node_id)>& owner_of);

class state_saver {
 public:
  explicit state_saver(run_state& state) noexcept : state_(state), node_(state.net.own().begin()) {}

  /// The next of this rank's records, until they pass this many bytes. Empty after the last.
  std::string next(std::size_t bytes);

 private:
  run_state& state_;
  std::size_t process_ = 0;
  std::size_t job_ = 0;
  std::uint64_t jobs_saved_ = 0;
  id_ranges::iterator node_;
};

/// Every member throws `model_error` if what it is given makes no sense.
class state_loader {
 public:
  /// For a state that has not begun, and records that were saved at `time`.
  state_loader(run_state& state, tick time, std::function<bool(node_id)> wanted);

  /// Passes over those of nodes that are not wanted, and of their jobs.
  void take(std::string_view records);
  void finish();

 private:
  void take_job(const travelling& each);
  void take_node(node_id id, archive& record);

  run_state& state_;
  std::function<bool(node_id)> wanted_;
  std::deque<travelling> jobs_;
  std::vector<bool> found_;
};

}  // namespace tryst::sim::detail
