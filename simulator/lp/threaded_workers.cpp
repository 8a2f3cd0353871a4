#include "lp/threaded_workers.hpp"

#include "transport/hosting.hpp"

namespace tryst::sim::detail {
namespace {

std::exception_ptr attempt(const std::function<void(std::size_t)>& work,
                           std::size_t index) noexcept {
  try {
    work(index);
    return nullptr;
  } catch (...) {
    return std::current_exception();
  }
}

}  // namespace

threaded_workers::threaded_workers(const vector_kernels& kernels, buffer_pool& buffers,
                                   const run_options& options, std::size_t least_chunk)
    : worker_group(kernels, buffers), options_(options), workers_(options.processors) {
  size_ = options.processors;
  least_chunk_ = least_chunk;
}

void threaded_workers::run(const std::function<void()>& lead) {
  if (size_ == 1) return lead();
  const auto lead_and_help = [&] {
    std::deque<processor> others;
    with_scope([&](scope& helpers) {
      for (std::size_t index = 1; index < size_; ++index)
        helpers.spawn(on(others.emplace_back(host_of(options_)), [this, index] { help(index); }));
      lead();
      for (std::size_t index = 1; index < size_; ++index) workers_[index].tasks.send(nullptr);
    });
  };
  in_runtime(lead_and_help, options_.schedule);
}

void threaded_workers::help(std::size_t index) {
  worker& self = workers_[index];
  for (;;) {
    const auto since = blocking_log::clock::now();
    const task work = self.tasks.receive();
    self.blocking.add(true, *self.blocking.account_of(0), since);
    if (work == nullptr) return;
    self.outcomes.send(attempt(*work, index));
  }
}

void threaded_workers::share(std::size_t count, const std::function<void(std::size_t)>& work) {
  for (std::size_t index = 1; index < count; ++index) workers_[index].tasks.send(&work);
  std::exception_ptr error = attempt(work, 0);
  blocking_log& blocking = workers_[0].blocking;
  for (std::uint32_t index = 1; index < count; ++index) {
    const auto since = blocking_log::clock::now();
    const std::exception_ptr outcome = workers_[index].outcomes.receive();
    blocking.add(true, *blocking.account_of(index), since);
    if (!error) error = outcome;
  }
  if (error) std::rethrow_exception(error);
}

std::vector<process_cost> threaded_workers::costs(std::size_t first) const {
  const auto name_of = [first](std::size_t index) { return processor_name(first + index); };
  std::vector<process_cost> all;
  for (const worker& each : workers_) all.push_back(each.blocking.report(all.size(), name_of));
  return all;
}

}  // namespace tryst::sim::detail
