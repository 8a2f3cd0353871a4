// What a node kind must provide. docs/architecture.md has the steps for adding one.
#pragma once

#include <map>
#include <optional>
#include <string_view>
#include <tryst/sim/model.hpp>
#include <tryst/sim/settings.hpp>

#include "base/time.hpp"

namespace tryst::sim::detail {

class attribute_table;
class node;
struct node_setup;

/// What validation, analysis and the protocols need to know of a kind. None of them names one.
struct profile {
  /// For a node that serves everyone at once.
  static constexpr std::uint64_t unlimited = sim::unlimited;

  bool takes_input = true;
  /// It takes no outputs, and measures the age of its jobs.
  bool is_sink = false;
  bool has_timers = false;
  /// It may announce a departure before an earlier one.
  bool reorders = false;
  /// It makes jobs or timers for ever.
  bool endless = false;
  /// Nothing is known of what it does with a job.
  bool opaque = false;
  /// It gathers the copies of a job into one.
  bool joins = false;
  /// Jobs come back to it, by links to `name.release`.
  bool takes_releases = false;
  /// It holds every job for a draw that depends only on the job's number, and passes it on.
  bool is_passage = false;
  /// It drops jobs when it is full.
  bool bounded = false;
  /// In a network of such nodes, queueing theory gives the exact answer.
  bool product_form = true;
  /// Its nodes are `savable`, so they can be rolled back. Only those with a stack are not.
  bool can_be_copied = true;
  /// They can also be saved in a checkpoint.
  bool can_be_saved = true;

  /// It is a `server`, so a job that cannot move on may keep its place.
  bool is_server = false;
  /// Its jobs share the servers, and none has one to itself.
  bool shares_servers = false;
  /// A job from a server waits there while this node is full.
  bool blocks = false;
  bool reneges = false;
  bool baulks = false;
  /// It may come to turn every job away, for good.
  bool may_close = false;
  /// It is a fork or a merge, where jobs can wait for a free server.
  bool is_relay = false;
  /// It has settings that only a `station` can follow.
  bool needs_station = false;
  /// If it `takes_releases`: a job that has not come back holds up all those after it.
  bool releases_in_order = true;

  /// The class of the jobs that it makes or starts with, or the first of several. It is empty if
  /// there are none.
  std::string_view makes_class{};
  std::uint64_t initial_jobs = 0;
  /// Jobs made per unit of time, if that is steady.
  double rate = 0;
  /// That with which its rate repeats, or 0.
  double period = 0;
  /// The most that are ever on duty. 0 if it serves nobody.
  std::uint64_t servers = 0;
  /// The most jobs that it can hold.
  std::uint64_t room = unlimited;
  /// How many jobs a source makes in all, if that is known.
  std::optional<std::uint64_t> total_jobs{};
};

/// The jobs that a gate has passed and that have not come back.
struct outstanding {
  std::uint64_t jobs = 0;
  /// When the oldest of them passed.
  tick since = never;
};

/// The jobs of one class, among those that a node makes or starts with.
struct class_count {
  std::string_view name;
  std::uint64_t jobs;
};

/// One of the `attributes` of a source.
struct given_attribute {
  std::string_view name;
  std::uint64_t name_hash;
  const duration* value;
};

class kind_base {
 public:
  kind_base(std::string name, const profile& facts) : name_(std::move(name)), facts_(facts) {}
  kind_base(const kind_base&) = delete;
  kind_base& operator=(const kind_base&) = delete;
  virtual ~kind_base() = default;

  const std::string& name() const noexcept { return name_; }
  const profile& facts() const noexcept { return facts_; }

  /// Calls `visit(class_count)` for each class that it makes or starts with. Initial jobs come in
  /// that order. For a source, the counts are only proportions.
  template <class Visit>
  void for_each_class_made(Visit visit) const {
    for (const class_count& each : several_classes_) visit(each);
    if (several_classes_.empty() && !facts_.makes_class.empty())
      visit(class_count{facts_.makes_class, facts_.takes_input ? facts_.initial_jobs : 1});
  }

  virtual std::unique_ptr<node> make(const node_setup& setup) const = 0;

  /// A `fingerprint` of its settings, by which a checkpoint of another model is known.
  virtual std::uint64_t hash() const = 0;
  /// Whether a job may leave at a timer, with no arrival just before it. A node's links can add to
  /// that, so ask the `network`.
  virtual bool uses_timers(routing /*route*/) const { return facts_.has_timers; }
  /// The least time from an arrival to the departure of any served job that it causes.
  virtual tick lookahead(timebase /*time*/, const attribute_table& /*known*/) const { return 0; }
  /// The settings of a server, or those of a delay as if it were one. Otherwise null. A plain
  /// server takes more memory once it has been asked, so prefer `as_station` in a loop over all
  /// nodes.
  virtual const server* as_server() const { return nullptr; }
  /// The same if it `needs_station`, and otherwise null.
  const server* as_station() const { return facts_.needs_station ? as_server() : nullptr; }
  /// Null unless it is a source.
  virtual const source* as_source() const { return nullptr; }
  virtual std::span<const given_attribute> attributes() const { return {}; }
  /// Empty if the kind cannot serve that class. It is the same for all but its `named_classes`.
  virtual std::optional<double> mean_service(std::string_view /*job_class*/) const { return 0.0; }
  /// The jobs that it makes per unit of time, on average from 0 to `end`.
  virtual double mean_rate(double /*end*/) const { return facts_.rate; }
  /// When it makes its jobs, if it has a list of that.
  virtual std::span<const double> listed_times() const { return {}; }
  /// The classes that its settings mention.
  virtual std::vector<std::string_view> named_classes() const { return {}; }
  /// Its durations, for checking them against the resolution.
  virtual std::vector<const duration*> durations() const { return {}; }
  /// The one from which its nodes draw service times or gaps, if there is one.
  virtual const duration* usual_duration() const { return nullptr; }
  /// Those that some classes have in its place. It may be null.
  virtual const std::map<std::string, duration>* durations_by_class() const { return nullptr; }
  /// Why the kind cannot run at this resolution, or nothing.
  virtual std::string objection(timebase /*time*/) const { return {}; }

  /// Why its departures do not follow from its arrivals by a recurrence, or nothing.
  virtual std::string obstacle_to_recurrence() const {
    return facts_.opaque ? "is of a kind of your own" : "";
  }

 protected:
  /// For facts that refer to the kind's own members.
  profile& facts() noexcept { return facts_; }
  /// Adds to the classes of a kind that may have several. The name must last as long as the kind.
  void makes(class_count some) {
    several_classes_.push_back(some);
    facts_.makes_class = several_classes_[0].name;
  }

 private:
  std::string name_;
  profile facts_;
  std::vector<class_count> several_classes_;
};

/// The duration that a class has, such as its service time or its patience. It may be null.
inline const duration* duration_for(std::string_view job_class,
                                    const std::optional<duration>& usual,
                                    const std::map<std::string, duration>& by_class) {
  if (const auto own = by_class.find(std::string(job_class)); own != by_class.end())
    return &own->second;
  return usual ? &*usual : nullptr;
}

/// Throws `setting_error` unless `name` can name a node or a class.
void require_name(const char* key, std::string_view name);

}  // namespace tryst::sim::detail
