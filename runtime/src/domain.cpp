#include "domain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/fiber/fiber.hpp>
#include <tryst/errors.hpp>

#include "call_pool.hpp"
#include "host_loop.hpp"
#include "platform/platform.hpp"
#include "quiescence.hpp"
#include "trace.hpp"
#include "wiring.hpp"

namespace tryst::detail {
namespace {

struct registry {
  std::mutex mutex;
  std::vector<domain*> domains;
};

/// Never destroyed, because a global processor or handle may outlive any other static object.
registry& all_runs() {
  static auto* const instance = new registry;
  return *instance;
}

}  // namespace

domain::domain(const run_options& options)
    : options_(options),
      virtual_time_(options.virtual_time || options.seed),
      cores_(static_cast<int>(platform::usable_cores())) {
  if (!options.trace.empty()) trace_ = std::make_unique<trace_file>(options.trace);
  if (options.transputer) wires_ = std::make_unique<wiring>();
  first_host_ = std::make_unique<host_loop>(*this);
  processors_.push_back(&first_host_->add_processor("processor 0", processors_made_++));
  const std::lock_guard locked(all_runs().mutex);
  all_runs().domains.push_back(this);
}

domain::~domain() {
  const std::lock_guard locked(all_runs().mutex);
  std::erase(all_runs().domains, this);
}

void domain::execute(const task& first) {
  scheduler& home = first_host_->own();
  process_record& root = home.create(first, first.index, {}, home.take_numbers(1));
  root.parent = this;
  home.make_ready(root);
  first_host_->serve();
  stop_hosts();
  first_host_->run_errands();
  calls_.reset();
  first_host_.reset();
  if (trace_) trace_->finish();
  if (!deadlock_report_.empty()) throw deadlock(deadlock_report_);
  if (failure_) std::rethrow_exception(failure_);
}

void domain::child_ended(process_record& child, std::exception_ptr failure,
                         bool by_cancellation) noexcept {
  failure_ = by_cancellation ? std::make_exception_ptr(cancelled{}) : std::move(failure);
  home_of(child).retired = true;
}

scheduler& domain::start_processor(host kind, const processor_options& options) {
  const std::lock_guard locked(mutex_);
  processors_.reserve(processors_.size() + 1);
  const std::uint64_t number = processors_made_++;
  std::string name = options.name.empty() ? fmt::format("processor {}", number) : options.name;
  if (options_.seed) {
    return *processors_.emplace_back(&first_host_->add_processor(std::move(name), number));
  }
  auto loop = std::make_shared<host_loop>(*this);
  scheduler& own = loop->add_processor(std::move(name), number);
  if (kind == host::thread) {
    start_thread(std::move(loop), options.core);
  } else {
    start_fibre(std::move(loop));
  }
  ++hosts_;
  ++awake_;
  return *processors_.emplace_back(&own);
}

void domain::start_thread(std::shared_ptr<host_loop> loop, std::optional<int> core) {
  host_threads_.remove_if([](host_thread& each) {
    if (each.finished) each.thread.join();
    return each.finished;
  });
  std::list<host_thread> entry(1);
  host_thread& mine = entry.front();
  mine.thread = platform::start_thread([this, loop = std::move(loop), core, &mine]() mutable {
    const auto serve = [&] {
      host_until_retired(std::move(loop));
      std::unique_lock locked(mutex_);
      host_count_fell_.wait(locked, [] { return host_loop::fibres_on_this_thread() == 0; });
      --threads_;
      mine.finished = true;
    };
    core ? platform::run_pinned(*core, serve) : serve();
  });
  host_threads_.splice(host_threads_.end(), entry);
  ++threads_;
}

void domain::start_fibre(std::shared_ptr<host_loop> loop) {
  boost::fibers::fiber([this, loop = std::move(loop)]() mutable {
    host_until_retired(std::move(loop));
    --host_loop::fibres_on_this_thread();
  }).detach();
  ++host_loop::fibres_on_this_thread();
}

void domain::host_until_retired(std::shared_ptr<host_loop> loop) {
  loop->serve();
  {
    const std::lock_guard locked(mutex_);
    std::erase(processors_, &loop->own());
  }
  loop.reset();
  const std::lock_guard locked(mutex_);
  --hosts_;
  host_count_fell_.notify_all();
  host_slept();
}

void domain::stop_hosts() {
  std::unique_lock locked(mutex_);
  has_ended_ = true;
  for (scheduler* each : processors_) {
    if (&each->driver() != first_host_.get()) retire_locked(*each);
  }
  host_count_fell_.wait(locked, [this] { return hosts_ == 1; });
  processors_.clear();
  locked.unlock();
  for (host_thread& each : host_threads_) each.thread.join();
}

void domain::retire_locked(scheduler& processor) noexcept {
  if (std::exchange(processor.retiring, true)) return;
  processor.retirement.prepare<&scheduler::on_retirement>(processor);
  processor.driver().post_locked(processor.retirement);
}

std::size_t domain::post_to_all(const std::function<errand&(scheduler&)>& make) {
  const std::lock_guard locked(mutex_);
  std::vector<std::pair<scheduler*, errand*>> errands;
  for (scheduler* each : processors_) {
    if (!each->retiring) errands.emplace_back(each, &make(*each));
  }
  for (const auto& [processor, work] : errands) processor->driver().post_locked(*work);
  return errands.size();
}

call_pool& domain::calls() {
  const std::lock_guard locked(mutex_);
  if (!calls_) calls_ = std::make_unique<call_pool>(options_.blocking_threads);
  return *calls_;
}

void domain::host_slept() {
  if (--awake_ == 0) on_all_asleep();
}

repose domain::judge_repose() {
  const std::lock_guard locked(mutex_);
  if (awake_ != 0) return repose::none;
  const verdict next = judge(processors_, false, false, !deadlock_report_.empty());
  if (next.action == verdict::stall) return repose::watched;
  return next.action == verdict::deadlock ? repose::stuck : repose::none;
}

std::string domain::describe_waits() {
  const std::lock_guard locked(mutex_);
  return list_waits(processors_);
}

void domain::resolve_stall() {
  const std::lock_guard locked(mutex_);
  if (awake_ == 0) act_on_verdict();
}

void domain::cancel_first_process() {
  const std::lock_guard locked(mutex_);
  if (has_ended_) return;
  cancellation_.prepare<&domain::on_cancellation>(*this);
  first_host_->post_locked(cancellation_);
}

void domain::on_cancellation() {
  if (scheduler& home = first_host_->own(); !home.retired) home.on_deadlock();
}

void domain::on_all_asleep() {
  if (others == nullptr) act_on_verdict();
}

void domain::act_on_verdict() {
  const verdict next = judge(processors_, virtual_time_, stalls_first, !deadlock_report_.empty());
  if (next.action == verdict::wait) return;
  ++stalls_;
  if (next.action == verdict::move_time) virtual_now_ = next.time;
  if (next.action == verdict::stall) timer_at_stall_ = next.time;
  if (next.action == verdict::deadlock && deadlock_report_.empty()) {
    deadlock_report_ = describe_deadlock(processors_);
  }
  // All is read before the first nudge lets a processor run.
  for (scheduler* each : next.processors) each->driver().post_locked(each->nudge);
}

scheduler* domain::find(std::uint64_t processor) const noexcept {
  const auto found = std::find_if(processors_.begin(), processors_.end(), [&](scheduler* each) {
    return each->id() == processor && !each->retiring;
  });
  return found == processors_.end() ? nullptr : *found;
}

void domain::for_each_run(const std::function<void(domain&)>& visit) {
  const std::lock_guard all(all_runs().mutex);
  for (domain* run : all_runs().domains) {
    const std::lock_guard locked(run->mutex_);
    visit(*run);
  }
}

bool domain::is_alive(std::uint64_t processor) {
  bool alive = false;
  for_each_run([&](domain& run) { alive = alive || run.find(processor) != nullptr; });
  return alive;
}

bool domain::post_if_alive(std::uint64_t processor, errand& work) noexcept {
  bool posted = false;
  for_each_run([&](domain& run) {
    scheduler* const found = run.find(processor);
    if (found != nullptr) found->driver().post_locked(work);
    posted = posted || found != nullptr;
  });
  return posted;
}

void domain::retire(std::uint64_t processor) noexcept {
  for_each_run([&](domain& run) {
    if (scheduler* found = run.find(processor)) retire_locked(*found);
  });
}

void domain::reconsider_all() {
  for_each_run([](domain& run) {
    if (run.awake_ == 0) run.on_all_asleep();
  });
}

}  // namespace tryst::detail
