// One call of `run`: its processors, its clock, and the decision of what to do when all sleep.
//
// `mutex()` guards the lists of processors and threads, and each host's passage into and out of
// sleep. `awake_` counts the hosts that may yet post an errand. Once it is 0 and no inbox holds
// anything, no process can run, and the holder of the mutex may read every scheduler.
//
// Lock order: the registry of domains, then a call pool or a pool's idle list, then the domain. A
// link's locks are never held while any of these is taken.
#pragma once

#include <atomic>
#include <boost/fiber/condition_variable.hpp>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <thread>
#include <tryst/processor.hpp>
#include <tryst/run.hpp>
#include <vector>

#include "scheduler.hpp"

namespace tryst::detail {

class call_pool;
class trace_file;
class wiring;

/// The other ranks of a run, from which a message may wake a process at any time.
class other_ranks {
 public:
  /// Takes in up to `most` messages, unless another thread is doing so. For hosts.
  virtual void poll(int most) noexcept = 0;

 protected:
  ~other_ranks() = default;
};

enum class repose : std::uint8_t {
  none,     ///< A process runs, or may run with no help from another rank.
  watched,  ///< None can, and one waits for a stall.
  stuck,
};

class domain final : guardian {
 public:
  explicit domain(const run_options& options);
  domain(const domain&) = delete;
  domain& operator=(const domain&) = delete;
  ~domain();

  /// Runs the first process to its end and stops every host. Throws what `run` throws.
  void execute(const task& first);

  const run_options& options() const noexcept { return options_; }
  bool has_virtual_time() const noexcept { return virtual_time_; }
  time_point now() const noexcept {
    return virtual_time_ ? virtual_now_.load(std::memory_order_relaxed)
                         : std::chrono::steady_clock::now();
  }

  /// Starts a host for a processor. Called by a process.
  scheduler& start_processor(host kind, const processor_options& options);
  /// Posts the errand that `make` gives to each processor, and returns how many there are.
  std::size_t post_to_all(const std::function<errand&(scheduler&)>& make);

  call_pool& calls();
  trace_file& trace() const noexcept { return *trace_; }
  wiring* wires() const noexcept { return wires_.get(); }

  /// Channels and links that have neither a name nor a line of their own.
  std::atomic<std::uint64_t> channels_numbered{0};

  /// Under virtual time, a stall is reported before the time moves.
  std::atomic<bool> stalls_first{false};
  /// The earliest timer that was set when the last stall was reported.
  time_point timer_at_stall() const noexcept { return timer_at_stall_; }

  // For a run on several ranks. A stall of this domain is then not acted on until all have stalled.
  // Any thread may call these, before `execute` and after it too.

  /// Set before `execute`.
  other_ranks* others = nullptr;
  bool is_asleep() const noexcept { return awake_.load(std::memory_order_relaxed) == 0; }
  repose judge_repose();
  /// The lines of a deadlock report. No process may be able to run.
  std::string describe_waits();
  /// Wakes a process that waits for the stall, or else unwinds them all.
  void resolve_stall();
  /// At most once.
  void cancel_first_process();

  // For hosts.

  std::mutex& mutex() noexcept { return mutex_; }
  void host_woke() noexcept { ++awake_; }
  void host_slept();
  bool has_other_threads() const noexcept { return threads_ > 1 || live_handles > 0; }
  bool is_oversubscribed() const noexcept {
    return awake_.load(std::memory_order_relaxed) > cores_;
  }
  /// How often every host has been asleep with only the domain to rouse one.
  std::uint64_t stalls() const noexcept { return stalls_; }

  // Across all runs in the program.

  /// Whether a processor still exists, in any run.
  static bool is_alive(std::uint64_t processor);
  /// Posts an errand to a processor, which is sure to run it. Returns false if it no longer exists.
  static bool post_if_alive(std::uint64_t processor, errand& work) noexcept;
  /// Stops a processor's host, if its run has not done so.
  static void retire(std::uint64_t processor) noexcept;
  /// Has each run think again about whether it is deadlocked.
  static void reconsider_all();
  static inline std::atomic<int> live_handles{0};

 private:
  struct host_thread {
    std::thread thread;
    bool finished = false;
  };

  void child_ended(process_record& child, std::exception_ptr failure,
                   bool by_cancellation) noexcept override;
  void start_thread(std::shared_ptr<host_loop> loop, std::optional<int> core);
  void start_fibre(std::shared_ptr<host_loop> loop);
  void host_until_retired(std::shared_ptr<host_loop> loop);
  /// Visits each run in the program, holding its mutex.
  static void for_each_run(const std::function<void(domain&)>& visit);
  scheduler* find(std::uint64_t processor) const noexcept;
  static void retire_locked(scheduler& processor) noexcept;
  void stop_hosts();
  void on_all_asleep();
  void act_on_verdict();
  void on_cancellation();

  const run_options options_;
  const bool virtual_time_;
  const int cores_;
  std::atomic<time_point> virtual_now_{};
  std::atomic<time_point> timer_at_stall_{never};
  std::atomic<int> threads_{1};
  std::atomic<std::uint64_t> stalls_{0};
  std::unique_ptr<trace_file> trace_;
  std::unique_ptr<wiring> wires_;
  std::unique_ptr<host_loop> first_host_;

  std::mutex mutex_;
  boost::fibers::condition_variable_any host_count_fell_;
  std::vector<scheduler*> processors_;
  std::list<host_thread> host_threads_;
  std::uint64_t processors_made_ = 0;
  int hosts_ = 1;
  std::atomic<int> awake_{1};  ///< Changed only under the mutex.
  bool has_ended_ = false;     ///< The first process has.
  errand_for<domain> cancellation_;
  std::string deadlock_report_;
  std::exception_ptr failure_;
  std::unique_ptr<call_pool> calls_;
};

}  // namespace tryst::detail
