// What a rank sends, and to whom, as the ranks become many.
#include <doctest/doctest.h>

#include <set>
#include <tryst/sim.hpp>

#include "partition/placement.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/thread_cluster.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

struct rank_traffic {
  std::uint64_t batches = 0;
  std::uint64_t rounds = 0;
  /// Sums that look for a stall, and all the collective calls that wait.
  std::uint64_t other_collectives = 0;
  std::uint64_t gathers_to_all = 0;
  std::set<std::uint32_t> addressees;
};

/// Counts the calls that it passes on. The ranks of one run are a group that it splits off.
class counting_cluster final : public detail::cluster {
 public:
  counting_cluster(cluster& real, rank_traffic& counts, std::unique_ptr<cluster> owned = nullptr)
      : cluster(real.rank, real.size), real_(real), counts_(counts), owned_(std::move(owned)) {}

  void send(std::uint32_t to, std::string bytes) override {
    ++counts_.batches;
    counts_.addressees.insert(to);
    real_.send(to, std::move(bytes));
  }
  std::optional<std::string> poll() override { return real_.poll(); }
  void begin_reduce(lane which, numbers own, fold how) override {
    ++(which == lane::rounds ? counts_.rounds : counts_.other_collectives);
    real_.begin_reduce(which, std::move(own), how);
  }
  std::optional<numbers> reduced(lane which) override { return real_.reduced(which); }
  void tell(std::uint32_t to, std::string bytes) override { real_.tell(to, std::move(bytes)); }
  std::string hear(std::uint32_t from) override { return real_.hear(from); }
  void reduce(std::span<std::int64_t> values, fold how) override {
    ++counts_.other_collectives;
    real_.reduce(values, how);
  }
  void broadcast(std::string& bytes, std::uint32_t root) override {
    ++counts_.other_collectives;
    real_.broadcast(bytes, root);
  }
  std::map<std::uint32_t, std::string> exchange(
      std::map<std::uint32_t, std::string> by_rank) override {
    ++counts_.other_collectives;
    return real_.exchange(std::move(by_rank));
  }
  std::vector<std::string> gather(std::string own, audience who) override {
    ++(who == audience::all ? counts_.gathers_to_all : counts_.other_collectives);
    return real_.gather(std::move(own), who);
  }
  std::unique_ptr<cluster> split(std::uint32_t span) override {
    std::unique_ptr<cluster> group = real_.split(span);
    cluster& real = *group;
    return std::make_unique<counting_cluster>(real, counts_, std::move(group));
  }

 private:
  cluster& real_;
  rank_traffic& counts_;
  std::unique_ptr<cluster> owned_;
};

struct counted_run {
  result outcome;
  std::vector<rank_traffic> by_rank;
};

counted_run run_counting(std::uint32_t ranks, const model& network, const run_options& options) {
  counted_run done{{}, std::vector<rank_traffic>(ranks)};
  done.outcome = on_ranks(ranks, [&](monitor& watcher) {
    counting_cluster counting(*watcher.world, done.by_rank[watcher.world->rank]);
    watcher.world = &counting;
    return run(network, options, watcher);
  });
  return done;
}

/// Server i is on processor i. The first `busy` of them start with a job.
model pinned_ring(std::uint32_t servers, std::uint32_t busy) {
  model made;
  std::vector<nodes> all;
  for (std::uint32_t index = 0; index < servers; ++index) {
    all.push_back(made.add("s" + std::to_string(index),
                           server{.service = uniform(1, 2), .jobs = index < busy ? 1U : 0U},
                           {.processor = index}));
  }
  for (std::uint32_t index = 0; index < servers; ++index)
    made.link(all[index], all[(index + 1) % servers]);
  return made;
}

TEST_CASE("in a window, a rank of a ring sends one message and joins one reduction") {
  for (const std::uint32_t ranks : {4U, 32U}) {
    const model ring = pinned_ring(ranks, ranks);
    const counted_run brief = run_counting(ranks, ring, {.until = 2, .protocol = "window"});
    const counted_run whole = run_counting(ranks, ring, {.until = 20, .protocol = "window"});
    const result on_one_rank =
        run(ring, {.until = 20, .protocol = "window", .processors = ranks, .host = host::fibre});
    CHECK(difference(whole.outcome, on_one_rank) == "");
    const std::uint64_t windows = whole.outcome.sync.windows;
    CHECK(windows == on_one_rank.sync.windows);
    REQUIRE(windows > brief.outcome.sync.windows + 5);
    CHECK(whole.outcome.sync.links.size() == ranks);
    for (std::uint32_t rank = 0; rank < ranks; ++rank) {
      const rank_traffic& own = whole.by_rank[rank];
      // The last round finds that nothing is left.
      CHECK(own.batches == windows + 1);
      CHECK(own.rounds == windows + 1);
      CHECK(own.addressees == std::set{(rank + 1) % ranks});
      CHECK(own.other_collectives == brief.by_rank[rank].other_collectives);
    }
  }
}

// With one job, the path that bounds an input crosses more ranks than a quick recovery follows.
TEST_CASE("under every protocol, a rank of a ring sends only to its two neighbours") {
  constexpr std::uint32_t ranks = 12;
  for (const std::uint32_t busy : {1U, ranks}) {
    const model ring = pinned_ring(ranks, busy);
    const result expected = run(ring, sequentially({.until = 20}));
    for (const run_options& options : every_live_protocol({.until = 20})) {
      // Its controller speaks to every process.
      if (options.detection == detection::diffusing) continue;
      INFO(describe(options), " with ", busy, " jobs");
      const counted_run done = run_counting(ranks, ring, options);
      CHECK(difference(done.outcome, expected) == "");
      for (std::uint32_t rank = 0; rank < ranks; ++rank) {
        std::set<std::uint32_t> strangers = done.by_rank[rank].addressees;
        strangers.erase((rank + 1) % ranks);
        strangers.erase((rank + ranks - 1) % ranks);
        CHECK(strangers.empty());
        CHECK(done.by_rank[rank].gathers_to_all == 0);
      }
    }
  }
}

TEST_CASE("a run may have far more than 256 processors") {
  const model ring = load("ring", {.params = {{"n", "1200"}}}).model;
  const result expected = run(ring, sequentially({.until = 0.5}));
  for (const char* protocol : {"null-message", "deadlock-recovery", "window", "time-warp"}) {
    INFO(protocol);
    const run_options options{
        .until = 0.5, .protocol = protocol, .processors = 25, .host = host::fibre};
    const result done = on_ranks(24, [&](monitor& own) { return run(ring, options, own); });
    CHECK(difference(done, expected) == "");
    CHECK(done.sync.processes.size() == 600);
    CHECK(done.sync.processes.back().name == "processor 599");
  }
}

TEST_CASE("a chain of equal loads is cut evenly among 65,536 processors") {
  constexpr std::uint32_t parts = detail::most_processors_in_all;
  const std::vector<detail::processor_id> owners =
      detail::cut_chain(std::vector<double>(std::size_t{3} * parts, 1), parts);
  std::size_t misplaced = 0;
  for (std::size_t at = 0; at < owners.size(); ++at) misplaced += owners[at] != at / 3 ? 1U : 0U;
  CHECK(misplaced == 0);
}

TEST_CASE("a chain whose load is all at one end still leaves no processor empty") {
  for (const std::size_t heavy : {0U, 399U}) {
    std::vector<double> loads(400, 1e-3);
    loads[heavy] = 1e6;
    const std::vector<detail::processor_id> owners = detail::cut_chain(loads, 300);
    CHECK(std::set(owners.begin(), owners.end()).size() == 300);
  }
}

TEST_CASE("jobs that cross ranks after a stretch of time-warp arrive in the next") {
  const model ring = pinned_ring(6, 6);
  const run_options options{.until = 30, .interval = 2.5, .protocol = "time-warp", .processors = 2};
  CHECK(difference(on_ranks(3, [&](monitor& own) { return run(ring, options, own); }),
                   run(ring, sequentially(options))) == "");
}

}  // namespace
