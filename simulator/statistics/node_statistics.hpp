// A node's statistics, summed in integers so that the order of the entries cannot matter.
//
// A node may know a job's departure long before it happens, but enters a visit only once it is
// past. So a run can be cut short at any time, and its figures still cover exactly that time.
#pragma once

#include <tryst/sim/result.hpp>

#include "base/class_map.hpp"
#include "statistics/histogram.hpp"

namespace tryst::sim::detail {

/// One job's stay at a node. What has not happened yet is at `never`.
struct visit {
  tick arrived;
  tick started;
  tick departs;
  std::uint32_t job_class;
  /// How many messages its departure makes.
  std::uint32_t copies;
};

/// Sees a node's visits one by one, in an order that no protocol changes.
class observer {
 public:
  /// At a sink the visit is the job's whole life, and at a source it takes no time.
  virtual void saw(const visit& stay) = 0;
  /// A job that stayed, and was dropped at `departs`.
  virtual void saw_lost(const visit& /*stay*/) {}
  virtual void idle_though_started(tick from, tick to, std::uint64_t jobs) = 0;

 protected:
  ~observer() = default;
};

struct job_columns;

class node_statistics {
 public:
  node_statistics(tick warmup, std::size_t classes);
  node_statistics(const node_statistics& other);
  node_statistics& operator=(const node_statistics&) = delete;
  ~node_statistics() = default;

  void report_to(observer& watching) noexcept {
    observer_ = &watching;
    plain_from_ = never;
  }

  bool is_observed() const noexcept { return observer_ != nullptr; }

  void arrived(tick now, std::uint32_t job_class) {
    tally_of(job_class).arrivals += static_cast<std::uint64_t>(now >= warmup_);
  }

  void dropped(tick now, std::uint32_t job_class) {
    tally_of(job_class).dropped += static_cast<std::uint64_t>(now >= warmup_);
  }

  /// Call when the queue has grown.
  void queue_is(tick now, std::uint64_t waiting) noexcept {
    if (now >= warmup_) max_queue_ = std::max(max_queue_, waiting);
  }

  /// Enters a visit that is over.
  [[gnu::always_inline]] void left(const visit& stay) {
    forwarded_ += stay.copies;
    if (stay.arrived < plain_from_) [[unlikely]] {
      return left_with_care(stay);
    }
    tally_of(stay.job_class).add(stay.started - stay.arrived, stay.departs - stay.arrived);
  }

  /// Messages that leave before the visit is over.
  void passed_on(std::uint32_t copies) noexcept { forwarded_ += copies; }

  /// A departure with no stay before it, as at a source.
  void emitted(tick now, std::uint32_t job_class, std::uint32_t copies) {
    forwarded_ += copies;
    if (observer_ != nullptr) observer_->saw({now, now, now, job_class, copies});
    tally_of(job_class).emitted += static_cast<std::uint64_t>(now >= warmup_);
  }

  /// A job's whole life, at a sink.
  void absorbed(tick now, const job_data& job) {
    if (observer_ != nullptr) observer_->saw({job.born, job.born, now, job.job_class, 0});
    if (now >= warmup_) tally_of(job.job_class).add(0, now - job.born);
  }

  // The same for many jobs in order of time, where there is no observer.
  void arrived_all(const job_columns& jobs);
  void emitted_all(std::span<const tick> times, std::uint32_t job_class, std::uint32_t copies);
  void absorbed_all(const job_columns& jobs);
  /// Enters those that depart before the horizon. `services` is null if none waited.
  void left_all(const job_columns& jobs, const tick* services, const tick* departs, tick horizon,
                std::uint32_t copies);
  /// Takes in the entries that have been made for the same node elsewhere.
  void merge(const node_statistics& other);
  /// Somewhere to make such entries.
  std::unique_ptr<node_statistics> make_empty() const {
    return std::make_unique<node_statistics>(warmup_, classes_);
  }

  std::uint64_t max_queue() const noexcept { return max_queue_; }

  /// Counts a stay towards the time averages alone, up to `end`.
  void stayed(const visit& stay, tick end);
  /// The same for a job that was dropped at `departs`, of which the observer is told.
  void lost(const visit& stay) {
    if (observer_ != nullptr) observer_->saw_lost(stay);
    stayed(stay, stay.departs);
  }
  /// Enters a job that is still there at the end.
  void remains(const visit& stay, tick end);
  /// Enters a visit whose departure is known, whether or not that has come by the horizon.
  void settle(const visit& stay, tick end, tick horizon) {
    stay.departs < horizon ? left(stay) : remains(stay, end);
  }
  /// Corrects the busy time, where jobs in service can outnumber the servers.
  void idle_though_started(tick from, tick to, std::uint64_t jobs) {
    if (observer_ != nullptr) observer_->idle_though_started(from, to, jobs);
    busy_correction_ -= wide{within(from, to)} * jobs;
  }

  void persist(archive& saved);
  /// Held outside the object itself.
  std::size_t bytes() const noexcept;

  /// Messages that have left the node, warm-up included.
  std::uint64_t forwarded() const noexcept { return forwarded_; }

  /// Since the warm-up, over all classes.
  struct totals {
    std::uint64_t arrivals = 0;
    std::uint64_t departures = 0;
    std::uint64_t served = 0;
    std::uint64_t dropped = 0;
    wide wait = 0;
    wide response = 0;
    wide presence = 0;
    wide busy = 0;
  };

  totals sum() const noexcept;

  /// `servers` is 0 where utilization means nothing.
  void report(node_result& out, tick end, std::uint64_t servers, timebase time) const;

 private:
  // There may be millions of nodes, so members are in an order that needs no padding.
  struct tally {
    std::uint64_t arrivals = 0;
    std::uint64_t served = 0;
    wide wait = 0;
    wide response = 0;
    histogram responses;
    std::uint64_t emitted = 0;
    /// Added to `response`, this gives the time that jobs were present after the warm-up.
    wide presence_correction = 0;
    std::uint64_t dropped = 0;
    std::uint64_t inside = 0;

    void add(tick waited, tick responded) {
      ++served;
      wait += waited;
      response += responded;
      responses.add(responded);
    }

    void add_all(const tick* from, const tick* to, const tick* service, std::size_t count,
                 tick horizon);
    bool empty() const noexcept;
    void merge(const tally& other);
    void persist(archive& saved);
    void report(figures& out, bool is_sink, tick span, timebase time) const;
  };

  tally& tally_of(std::uint32_t job_class) {
    if (by_class_) [[unlikely]] {
      return find_tally(job_class);
    }
    return only_;
  }

  tally& find_tally(std::uint32_t job_class);
  template <class Visit>
  void for_each_tally(Visit visit) const;
  void persist_classes(archive& saved, bool lists_all);

  tick within(tick from, tick to) const noexcept {
    return std::max<tick>(to - std::max(from, warmup_), 0);
  }

  void left_with_care(const visit& stay);
  std::size_t count_needing_care(const job_columns& jobs) const noexcept;

  tick warmup_;
  /// A visit that begins at this time or later needs only to be added up.
  tick plain_from_;
  /// For the classes seen here. It is null if the model has one class, whose tally is `only_`.
  std::unique_ptr<class_map<tally>> by_class_;
  std::uint64_t forwarded_ = 0;
  std::uint64_t max_queue_ = 0;
  std::uint64_t queue_at_warmup_ = 0;
  tally only_;
  wide busy_correction_ = 0;
  std::size_t classes_;
  observer* observer_ = nullptr;
};

}  // namespace tryst::sim::detail
