// One rank's slices of time. The slices go round the ring of ranks, and a rank makes, merges and
// serves all the jobs of its own, with its own copy of every node.
//
// A slice needs from the one before it only what there is at the boundary. That comes in one
// message for the sources, and two for each level of other nodes:
//
// - the jobs that are still on the links into the level, and how many each node has had;
// - the nodes' states, such as the departures that a server has pending.
//
// A rank does all that it can before it waits for a message, passes on its own as soon as it can,
// and does the rest afterwards. So the ranks work at once, each a little behind the one before.
// A slice waits only for earlier slices, so there can be no deadlock.
#pragma once

#include <deque>

#include "protocols/recurrence/rank_ring.hpp"
#include "protocols/recurrence/rounds.hpp"
#include "protocols/recurrence/slice_source.hpp"

namespace tryst::sim::detail {

class slices {
 public:
  /// The network must have started.
  slices(batch_network& network, rank_ring& ring);

  /// For the first rank: runs the first slice, from where the rounds have come to.
  void begin_after(const rounds& before);
  /// Runs this rank's slices, until the stretch is over or another rank has failed.
  void follow();

  /// How many slices there have been on all ranks, up to this rank's latest.
  std::uint64_t number() const noexcept { return heading_.number; }
  /// The end of that slice.
  tick reached() const noexcept { return heading_.end; }
  /// Whether it was the last of the stretch.
  bool has_last() const noexcept { return is_last_; }
  /// The messages that the last slice would have passed on.
  std::vector<std::string> last_messages() { return std::move(kept_); }
  /// For the first rank: takes up the nodes' states and the jobs that the last slice left.
  void take_back(const std::vector<std::string>& messages);

 private:
  /// What goes with the sources' states.
  struct heading {
    std::uint64_t number = 0;
    tick end = 0;
    std::uint64_t copies = 1;
  };

  /// A node of a level that is under way.
  struct member {
    /// The number of its first arrival in this slice.
    std::uint64_t number = 0;
    /// The jobs on its links, by which the workers share out the level.
    std::size_t jobs = 0;
    batch_network::turn turn{};
  };

  using level = std::vector<node_id>;

  // Each returns false if the rank before has failed.
  bool run_slice();
  bool run_level(const level& nodes);
  bool pass_releases();

  std::size_t next_batch();
  void run_sources();
  void for_each_source(const std::function<void(slice_source&, worker_group&)>& work);

  bool receive(const std::function<void(archive&)>& read);
  void send(const std::function<void(archive&)>& write);
  void persist_sources(archive& saved);
  void read_inputs(const level& nodes, archive& saved);
  void persist_nodes(const level& nodes, archive& saved);

  batch_network& all_;
  const stretch& run_;
  rank_ring& ring_;
  std::deque<slice_source> sources_;
  /// Without the sources.
  std::vector<level> levels_;
  std::vector<link_queues::input> releases_;
  /// As many as the widest level has.
  std::vector<member> members_;

  heading heading_;
  /// The first slice of a stretch finds all in place, and the last keeps its messages.
  bool is_first_ = false;
  bool is_last_ = false;
  bool has_run_ = false;
  std::vector<std::string> kept_;
  std::size_t bytes_sent_ = 0;
  std::size_t made_ = 0;
  std::atomic<std::uint64_t> events_ = 0;
};

}  // namespace tryst::sim::detail
