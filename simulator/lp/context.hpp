#pragma once

#include <exception>
#include <mutex>
#include <unordered_map>

#include "lp/protocol_fault.hpp"
#include "lp/stretch.hpp"
#include "lp/wire.hpp"
#include "recording/blocking_log.hpp"

namespace tryst::sim::detail {

/// What all the logical processes of a stretch have in common.
struct lp_context {
  lp_context(const stretch& running, const protocol& rules, bool by_user)
      : run(running),
        waits_for_nulls(rules.waits_for_nulls),
        serves_late_jobs(rules.serves_late_jobs),
        is_users(by_user),
        until(running.until) {}

  bool is_over(stamp time) const noexcept { return time.time >= until; }
  bool by_node() const noexcept { return run.options.grain == grain::node; }
  /// At node grain a link's messages are ordered by time alone.
  stamp as_clock(stamp time) const noexcept { return by_node() ? stamp{time.time} : time; }

  std::uint32_t processor_of(std::uint32_t process) const noexcept;
  std::uint32_t rank_of(std::uint32_t process) const noexcept {
    return run.hosts.places.rank_of(processor_of(process));
  }
  /// `none` is the controller.
  std::string name_of(std::size_t process) const;
  /// At node grain these are the nodes at its ends, even if their processes hold others. A wire to
  /// several members of a group ends at `name[*]`.
  std::pair<std::string, std::string> ends_of(const wire& line) const;
  /// Such as `fork -> fast`.
  std::string name_of(const wire& line) const;
  std::string in_words(stamp time) const;

  /// Throws the `run_error` for a protocol that has done something wrong.
  [[noreturn]] void fail(std::string_view what) const { fail(fault::error, what); }
  [[noreturn]] void fail(fault sort, std::string_view what) const;
  /// The same for a buffer that would have to hold too many jobs.
  [[noreturn]] void overflow(const wire& line, tick time) const;
  /// Throws an error that the run must end with, even if the protocol catches it.
  [[noreturn]] void raise(const std::exception_ptr& error) const;
  /// Throws the first of those again, if there was one.
  void require_no_error() const;
  /// Call in a handler, when the protocol's code has thrown. It notes the place, unless the error
  /// names its own, and throws again.
  [[noreturn]] void blame(std::string_view part, std::optional<stamp> time = {}) const;

  // An *inbox* takes notices from any processor of any rank, and never makes the sender wait. In
  // these, `none` is the controller.

  /// Call for each process of this rank, before any runs.
  void open_inbox(std::uint32_t process, bool is_local);
  /// Null for a process of another rank.
  const pipe<notice>* inbox_of(std::uint32_t process) const noexcept;
  void post(std::uint32_t process, notice sent) const;

  /// Sends a control message, along a wire if `line` is not null. `none` is the controller.
  void send_control(std::uint32_t from, std::uint32_t to, const wire* line, dated_control sent);
  /// Throws if so many wait for a process that they would soon fill memory.
  void require_room_for_control(std::uint32_t to, std::size_t waiting) const;
  /// Call as the protocol takes one.
  void note_receipt(const control_message& came, std::uint32_t to) const;
  /// Call as one is received.
  void trace_control(const dated_control& came, std::uint32_t to) const;

  const stretch& run;
  const bool waits_for_nulls;
  const bool serves_late_jobs;
  /// The protocol may be wrong, and is watched for that.
  const bool is_users;
  /// Some logical process of this rank is on a cycle.
  bool has_cycle = false;
  bool has_controller = false;

  // After Ctrl-C the supervisor brings the end forward, and sets when to stop trying to reach it.
  // It writes these only while every process is blocked.
  tick until;
  std::optional<blocking_log::clock::time_point> give_up_at;
  /// The supervisor is in `protocol::recover`, and so could not end a pause.
  std::atomic<bool> is_recovering{false};

  /// The jobs on this rank's wires, and its processes that have work, as each last told. If it is
  /// 0, the supervisor should be asked whether the run is over.
  alignas(64) std::atomic<std::int64_t> unfinished{0};
  // On this rank.
  std::atomic<std::uint64_t> control_messages{0};
  std::atomic<std::uint64_t> causality_errors{0};
  /// Those that the processes have detected for themselves.
  std::atomic<std::uint64_t> deadlocks{0};

 private:
  gateway::address address_of_inbox(std::uint32_t process) const noexcept {
    return address_of(door_for_notices, process != none ? process : run.processes.size());
  }

  std::unordered_map<std::uint32_t, pipe<notice>> inboxes_;
  mutable std::mutex raising_;
  mutable std::exception_ptr first_error_;
};

}  // namespace tryst::sim::detail
