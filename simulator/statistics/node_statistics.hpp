// A node's statistics, summed in integers so that the order of the entries cannot matter.
//
// A node may know a job's departure long before it happens, but enters a visit only once it is
// past. So a run can be cut short at any time, and its figures still cover exactly that time.
//
// Only what every arrival changes lies in the node. The sums are made when the first visit is
// entered.
#pragma once

#include <tryst/sim/result.hpp>

#include "base/class_map.hpp"
#include "statistics/tally.hpp"
#include "statistics/visit_log.hpp"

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

/// Something that is known of one job, and that the times of its visit do not show.
struct observation {
  enum class topic : std::uint8_t {
    turned_away,    ///< 1 if it was dropped, and 0 if it reneged or baulked.
    started,        ///< 1 if that was within the `target_wait`.
    total_wait,     ///< At a sink.
    total_service,  ///< At a sink.
  };

  topic about;
  std::uint32_t job_class;
  tick time;
  tick value;
};

/// Sees a node's visits one by one, in an order that no protocol changes.
class observer {
 public:
  /// At a sink the visit is the job's whole life, and at a source it takes no time.
  virtual void saw(const visit& stay) = 0;
  /// A job that stayed, and was dropped at `departs`.
  virtual void saw_lost(const visit& /*stay*/) {}
  virtual void heard(const observation& /*told*/) {}
  virtual void idle_though_started(tick from, tick to, std::uint64_t jobs) = 0;

 protected:
  ~observer() = default;
};

struct job_columns;

class node_statistics {
  struct class_tally : tally {
    std::uint64_t arrivals = 0;
  };

 public:
  /// What most nodes of a run share. A node that is observed, has a log, or tells classes apart,
  /// makes a copy of its own.
  struct setting {
    line_pool& pool;
    tick warmup;
    std::size_t classes;
    /// A visit that begins at this time or later needs only to be added to the one tally.
    tick plain_from = classes > 1 ? never : warmup;
    observer* watcher = nullptr;
    /// For the classes seen here, if the model has several.
    class_map<class_tally> by_class{};
    bool is_own = false;
    /// Its nodes have logs. One that is a node's own is then a `setting_with_log`.
    bool has_log = false;
    /// There is a watcher or a log.
    bool sees_each_visit = false;
  };

  /// `shared` must outlive it.
  explicit node_statistics(setting& shared);
  node_statistics(const node_statistics& other) : node_statistics(other, other.has_log()) {}
  node_statistics& operator=(const node_statistics&) = delete;
  ~node_statistics() = default;

  /// A copy that tells no observer and no log of what is entered in it.
  node_statistics figures_only() const;

  /// Null ends that.
  void report_to(observer* watching);
  bool is_observed() const noexcept { return setting_->watcher != nullptr; }
  bool has_log() const noexcept { return setting_->has_log; }
  /// Then visits cannot be entered in bulk, nor taken back.
  bool sees_each_visit() const noexcept { return setting_->sees_each_visit; }
  bool has_classes() const noexcept { return setting_->classes > 1; }

  // A call that names the job also gives the visit its row, if there is a log. Whoever makes one
  // that does not must see to the row.

  /// There must be one.
  visit_log& log() const noexcept { return static_cast<setting_with_log&>(*setting_).log; }
  /// Only the row.
  void note(const visit& stay, std::uint64_t job, outcome how = outcome::served) {
    if (has_log()) [[unlikely]] {
      add_row(stay, job, how);
    }
  }

  void arrived(tick now, std::uint32_t job_class) {
    arrivals_of(job_class) += static_cast<std::uint64_t>(now >= warmup());
  }

  /// Only for the observer.
  void tell(const observation& told) const {
    if (is_observed()) [[unlikely]] {
      setting_->watcher->heard(told);
    }
  }

  void dropped(tick now, std::uint32_t job_class) {
    tell({observation::topic::turned_away, job_class, now, 1});
    tally_of(job_class).dropped += static_cast<std::uint64_t>(now >= warmup());
  }

  void dropped(tick now, const job_data& job) {
    dropped(now, job.job_class);
    note({now, never, now, job.job_class, 0}, job.id, outcome::dropped);
  }

  /// Call when the queue has grown.
  void queue_is(tick now, std::uint64_t waiting) noexcept {
    if (now >= warmup()) max_queue_ = std::max(max_queue_, narrow(waiting));
  }

  /// Takes back what an arrival entered. `max_queue` is what that was before.
  void take_back_arrival(tick now, std::uint32_t job_class, bool was_dropped,
                         std::uint64_t max_queue);

  /// Enters a visit that is over.
  [[gnu::always_inline]] void left(const visit& stay,
                                   std::optional<std::uint64_t> job = std::nullopt) {
    forwarded_ += stay.copies;
    if (stay.arrived < setting_->plain_from) [[unlikely]] {
      if (job) note(stay, *job);
      return left_with_care(stay);
    }
    sums().only.add(stay.started - stay.arrived, stay.departs - stay.arrived, setting_->pool);
  }

  /// Whether a visit that began at this time may be entered by `left_plainly`.
  bool is_plain(tick arrived) const noexcept { return arrived >= setting_->plain_from; }
  /// Enters several such, given how long each stayed and how long they waited in all.
  void left_plainly(std::span<const tick> responses, wide wait, std::uint32_t copies);

  /// Messages that leave before the visit is over.
  void passed_on(std::uint64_t copies) noexcept { forwarded_ += copies; }

  /// A departure with no stay before it, as at a source.
  void emitted(tick now, const job_data& job, std::uint32_t copies) {
    forwarded_ += copies;
    if (sees_each_visit()) show({now, now, now, job.job_class, copies}, job.id, now);
    tally_of(job.job_class).emitted += static_cast<std::uint64_t>(now >= warmup());
  }

  /// A job's whole life, at a sink.
  void absorbed(tick now, const job_data& job) {
    if (sees_each_visit()) show({job.born, job.born, now, job.job_class, 0}, job.id, never);
    if (now >= warmup()) tally_of(job.job_class).add(0, now - job.born, setting_->pool);
  }

  // The same for many jobs in order of time, where there is no observer and no log.
  void arrived_all(const job_columns& jobs);
  void emitted_all(std::span<const tick> times, std::uint32_t job_class, std::uint32_t copies);
  void absorbed_all(const job_columns& jobs);
  /// Enters those that depart before the horizon. `services` is null if none waited.
  void left_all(const job_columns& jobs, const tick* services, const tick* departs, tick horizon,
                std::uint32_t copies);
  /// Takes in the entries that have been made for the same node elsewhere.
  void merge(const node_statistics& other);
  /// Somewhere to make such entries.
  std::unique_ptr<node_statistics> make_empty() const;

  std::uint64_t max_queue() const noexcept { return max_queue_; }

  /// Counts a stay towards the time averages alone, up to `end`.
  void stayed(const visit& stay, tick end);
  /// The same for a job that was dropped at `departs`, of which the observer is told.
  void lost(const visit& stay) {
    if (is_observed()) setting_->watcher->saw_lost(stay);
    stayed(stay, stay.departs);
  }
  /// Enters a job that is still there at the end.
  void remains(const visit& stay, tick end, std::optional<std::uint64_t> job = std::nullopt);
  /// Enters a visit whose departure is known, whether or not that has come by the horizon.
  void settle(const visit& stay, tick end, tick horizon) {
    stay.departs < horizon ? left(stay) : remains(stay, end);
  }
  /// Corrects the busy time, where jobs in service can outnumber the servers.
  void idle_though_started(tick from, tick to, std::uint64_t jobs) {
    if (is_observed()) setting_->watcher->idle_though_started(from, to, jobs);
    sums().busy_correction -= wide{within(from, to)} * jobs;
  }

  void persist(archive& saved);
  /// Held outside the object itself.
  std::size_t bytes() const noexcept;
  // Call these in turn, a little before visits are entered.
  void prefetch_sums() const noexcept {
    if (sums_) prefetch(sums_.get(), sizeof *sums_);
  }
  void prefetch_counts() const noexcept {
    if (sums_) sums_->only.responses.prefetch_counts();
  }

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
  struct setting_with_log : setting {
    visit_log log{};
  };

  struct visit_sums {
    /// Used if the model has one class.
    tally only;
    wide busy_correction = 0;
  };

  struct release {
    void operator()(setting* chosen) const noexcept;
    void operator()(visit_sums* sums) const noexcept;
  };

  /// No queue can be longer, as its jobs would fill more memory than a node may have.
  static std::uint32_t narrow(std::uint64_t jobs) noexcept {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(jobs, ~std::uint32_t{0}));
  }

  node_statistics(const node_statistics& other, bool keeps_log);
  static setting* copy_of(const setting& own, bool keeps_log);

  tick warmup() const noexcept { return setting_->warmup; }

  visit_sums& sums() {
    if (!sums_) [[unlikely]] {
      make_sums();
    }
    return *sums_;
  }

  tally& tally_of(std::uint32_t job_class) {
    if (has_classes()) [[unlikely]] {
      return find_tally(job_class);
    }
    return sums().only;
  }

  std::uint64_t& arrivals_of(std::uint32_t job_class) {
    if (has_classes()) [[unlikely]] {
      return find_tally(job_class).arrivals;
    }
    return arrivals_;
  }

  void make_setting_own();
  void make_sums();
  class_tally& find_tally(std::uint32_t job_class);
  wide busy_correction() const noexcept { return sums_ ? sums_->busy_correction : 0; }
  template <class Visit>
  void for_each_tally(Visit visit) const;
  void persist_class(archive& saved, std::uint32_t job_class);

  tick within(tick from, tick to) const noexcept {
    return std::max<tick>(to - std::max(from, warmup()), 0);
  }

  void left_with_care(const visit& stay);
  void add_row(const visit& stay, std::uint64_t job, outcome how);
  /// To the observer and the log. `started` is what the row says.
  void show(const visit& stay, std::uint64_t job, tick started);
  std::size_t count_needing_care(const job_columns& jobs) const noexcept;

  std::unique_ptr<setting, release> setting_;
  std::unique_ptr<visit_sums, release> sums_;
  /// Used if the model has one class.
  std::uint64_t arrivals_ = 0;
  std::uint64_t forwarded_ = 0;
  std::uint32_t max_queue_ = 0;
  std::uint32_t queue_at_warmup_ = 0;
};

}  // namespace tryst::sim::detail
