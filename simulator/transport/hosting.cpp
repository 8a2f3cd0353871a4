#include "transport/hosting.hpp"

namespace tryst::sim::detail {
namespace {

// Untouched pages cost nothing.
constexpr std::size_t stack_for_users = std::size_t{1} << 20U;
/// Where only our own code runs, less will do. That matters under a limit on address space.
constexpr std::size_t own_stack = stack_for_users / 4;

}  // namespace

void in_runtime(const std::function<void()>& body, std::optional<std::uint64_t> schedule) {
  tryst::run(body, {.stack_size = stack_for_users, .seed = schedule});
}

hosts::hosts(const placement& placed, const run_options& options, cluster& sharing,
             bool runs_users_code)
    : places(placed),
      ranks(sharing),
      options_(options),
      stack_size_(runs_users_code ? stack_for_users : own_stack) {
  if (ranks.size > 1 && options.grain)
    gateway_ =
        std::make_unique<gateway>(ranks, places.per_rank > 1 && options.host == host::thread);
}

void hosts::run(const process_set& processes) const {
  const auto body = [&] {
    if (processes.has_timers) tryst::detail::stall_before_timers();
    if (!gateway_) return run_on_one_rank(processes);
    gateway_->run([&] { run_placed(processes); }, processes.resolve_stall,
                  ranks.rank == 0 ? processes.controller : nullptr);
  };
  tryst::run(body, {.stack_size = stack_size_,
                    .virtual_time = places.processors == 1 || processes.has_timers,
                    .seed = options_.schedule});
}

void hosts::run_placed(const process_set& processes) const {
  std::vector<processor> others;
  while (others.size() + 1 < count_here()) others.emplace_back(host_of(options_));
  with_scope([&](scope& all) {
    for (std::size_t index = 0; index < processes.count; ++index) {
      const auto body = [&processes, index] { processes.run(index); };
      if (const std::uint32_t place = processes.where(index) % places.per_rank; place == 0) {
        all.spawn(body);
      } else {
        all.spawn(on(others[place - 1], body));
      }
    }
  });
}

void hosts::run_on_one_rank(const process_set& processes) const {
  with_scope([&](scope& both) {
    both.spawn([&] {
      run_placed(processes);
      both.cancel();
    });
    if (processes.controller) both.spawn(processes.controller);
    while (alt(on_stall(processes.resolve_stall))) {
    }
    both.cancel();
  });
}

}  // namespace tryst::sim::detail
