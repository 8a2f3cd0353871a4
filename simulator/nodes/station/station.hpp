// A *station* is a server with more than a plain queue: its jobs may baulk, renege, be blocked or
// be interrupted. It is made of small parts:
//
//   admission      which arrivals are let in
//   waiting_line   which job is next, and which gives up
//   roster         how many servers are on duty
//   spare_servers  which of them have failed
//
// This class has what all stations share. `queueing_station.cpp` gives each job a server of its
// own, and `sharing_station.cpp` shares the servers among all. A server that needs none of this is
// one of the quicker nodes in `servers.hpp`.
#pragma once

#include "nodes/node.hpp"
#include "nodes/station/admission.hpp"

namespace tryst::sim::detail {

class station : public node {
 public:
  explicit station(const node_setup& setup);

  // What a coupled set asks of its servers.

  bool has_room(std::uint32_t job_class) const noexcept { return door().has_room(job_class); }
  /// For a job that can be blocked: whether it must be. If not, it is to arrive next.
  bool must_wait(std::uint32_t job_class) noexcept { return entry_.must_wait(door(), job_class); }
  /// The next arrival has been promised a place.
  void expect_job() noexcept { entry_.expect(1); }
  /// Whether a server could be idle, now or later, with no more events here.
  virtual bool has_spare_server() const noexcept = 0;
  /// If it has: the first time from `time` on at which one is, or `never`.
  virtual tick idle_from(tick time) const noexcept = 0;
  /// Whether such a job can never get in, given that `stuck` of the blocked jobs never leave.
  bool is_shut(std::uint32_t job_class, std::uint64_t stuck) const noexcept {
    return jobs_for_good(stuck) >= rules().room_for(job_class);
  }
  /// The same for some class, if none of them leaves.
  bool may_be_shut() const noexcept {
    return jobs_for_good(current_usage().blocked) >= rules().least_room;
  }
  /// The job with this arrival number, which it had offered by `post_held`, moves on at `time`.
  /// The time for which it was blocked is added to its totals.
  virtual void let_go(std::uint64_t /*number*/, job_data& /*job*/, tick /*time*/) {}

  station_totals station_totals_at(tick end) const final { return closed_sums(end).sum(); }

 protected:
  /// What the servers are doing between two events.
  struct usage {
    /// Servers that have a job, whether or not they are working on it.
    std::uint64_t in_use = 0;
    std::uint64_t blocked = 0;
    /// Jobs that have started, less the servers that are working.
    std::uint64_t paused = 0;
    std::uint64_t waiting = 0;
  };

  station(const station&) = default;

  virtual usage current_usage() const noexcept = 0;
  /// The jobs that will never leave, if `stuck` blocked ones do not.
  virtual std::uint64_t jobs_for_good(std::uint64_t /*stuck*/) const noexcept { return 0; }
  /// Call before anything changes. It enters the time since the last call.
  void catch_up();
  /// The same for statistics that are being closed at `end`.
  void enter_pauses(node_statistics& into, tick end) const {
    enter_job_time(into, current_usage(), end);
  }

  /// Returns whether the job is let in. If it is not, it has left.
  bool admit(const job_data& job, std::uint64_t number, outbox& out);
  /// Call as a job first gets a server.
  void count_start(std::uint32_t job_class, tick arrived);
  /// For a job that leaves unserved.
  void turn_away(const job_data& job, std::uint64_t number, outcome how, outbox& out);

  const station_rules& rules() const noexcept { return *group().station; }
  void persist_station(archive& saved) { saved(entry_, sums_, updated_); }
  /// Throws `model_error` unless a job that has been read could be one of this model.
  void require_possible(const job_data& job) const;

 private:
  admission::door door() const noexcept {
    return {rules(), stream(purpose::baulking), jobs_present() + entry_.expected()};
  }
  void add_figures(node_result& out, tick end, wide busy) const final;
  void enter_job_time(node_statistics& into, const usage& used, tick end) const;
  station_statistics closed_sums(tick end) const;
  void enter_server_time(station_statistics& into, const usage& used, tick end) const noexcept;

  admission entry_;
  station_statistics sums_;
  tick updated_ = 0;
};

/// Whether the node, which is a server or a delay, must be a station.
bool needs_station(const network& net, node_id id) noexcept;

/// With `keeps_order`, no job leaves before one that came earlier.
std::unique_ptr<node> make_queueing_station(const node_setup& setup, bool keeps_order = false);
std::unique_ptr<node> make_sharing_station(const node_setup& setup);

}  // namespace tryst::sim::detail
