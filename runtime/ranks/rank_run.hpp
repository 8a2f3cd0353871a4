// One rank's part in one call of `ranks::run`.
//
// Hosts take in messages when they are idle, and now and then when they are busy. A thread, the
// keeper, does so too, since every host may be asleep or deep in a computation.
//
// A rank is *passive* when only a message could make one of its processes run. Passive ranks add
// up the messages that they have sent and received. If two such sums in a row are the same, and
// each is balanced, all ranks are passive and nothing is on its way (Mattern, 1987). Then the run
// is over, or has stalled. Word of a failure and the deadlock report go along a binomial tree.
//
// `mutex_` guards all but the outlet. It comes before the locks of links and of the domain.
#pragma once

#include <condition_variable>
#include <exception>
#include <mutex>
#include <tryst/ranks.hpp>

#include "ranks/link_table.hpp"
#include "src/domain.hpp"

namespace tryst::detail {

/// Collective. The least of the ranks' numbers.
std::int64_t least_of_ranks(transport& between, std::int64_t own);

class rank_run final : other_ranks {
 public:
  explicit rank_run(transport& between) noexcept
      : transport_(between), out_(between), links_(out_, between.rank) {}

  /// Collective. Throws what `ranks::run` throws.
  void execute(const task& first, const run_options& options);
  share open(const link_request& wanted);

 private:
  /// How likely an error is to be the cause of the others. The least is reported.
  enum class blame : std::uint8_t { first_here, after_another, closed_link, none };

  void run_processes(const task& first, const run_options& options);
  void keep();
  void poll(int most) noexcept override;
  int take_in(int most) noexcept;
  void fail(std::exception_ptr error);
  void spread_failure(int heard_from);
  bool count();
  void resolve_stall(bool is_watched);
  std::string gather_report();
  void throw_any_error();

  transport& transport_;
  outlet out_;

  std::mutex mutex_;
  link_table links_;
  domain* domain_ = nullptr;  ///< Set while this rank has processes.
  std::condition_variable domain_gone_;
  std::int64_t received_ = 0;
  bool is_counting_ = false;
  transport::numbers last_sum_;
  bool is_failing_ = false;
  std::exception_ptr error_;
  blame blame_ = blame::none;
  std::string deadlock_report_;
};

}  // namespace tryst::detail
