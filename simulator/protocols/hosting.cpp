#include "protocols/hosting.hpp"

#include "protocols/costs.hpp"

namespace tryst::sim::detail {
namespace {

// Users' own node kinds run on these stacks, and untouched pages cost nothing.
constexpr std::size_t stack_size = std::size_t{1} << 20U;

/// Where only our own code runs, less will do. That matters under a limit on address space.
std::size_t stack_size_for(const simulation& run) {
  return run.is_traced() || has_kinds_of_its_own(run.net) ? stack_size : stack_size / 4;
}

void run_placed(const simulation& run, const process_set& processes) {
  std::vector<processor> others;
  while (others.size() + 1 < run.places.per_rank) others.emplace_back(host_of(run.options));
  with_scope([&](scope& all) {
    for (std::size_t index = 0; index < processes.count; ++index) {
      if (!run.is_here(processes.where(index))) continue;
      const auto body = [&processes, index] { processes.run(index); };
      if (const std::uint32_t place = processes.where(index) % run.places.per_rank; place == 0) {
        all.spawn(body);
      } else {
        all.spawn(on(others[place - 1], body));
      }
    }
  });
}

void run_on_one_rank(const simulation& run, const process_set& processes) {
  with_scope([&](scope& both) {
    both.spawn([&] {
      run_placed(run, processes);
      both.cancel();
    });
    while (alt(on_stall(processes.resolve_stall))) {
    }
    both.cancel();
  });
}

}  // namespace

void in_runtime(const std::function<void()>& body, std::optional<std::uint64_t> schedule) {
  tryst::run(body, {.stack_size = stack_size, .seed = schedule});
}

void run_processes(const simulation& run, const process_set& processes) {
  const auto body = [&] {
    if (run.to_other_ranks == nullptr) return run_on_one_rank(run, processes);
    run.to_other_ranks->run([&] { run_placed(run, processes); }, processes.resolve_stall);
  };
  tryst::run(body, {.stack_size = stack_size_for(run),
                    .virtual_time = run.places.processors == 1,
                    .seed = run.options.schedule});
}

ending join_endings(const simulation& run, std::vector<ending> own) {
  ending whole;
  std::uint64_t peak_bytes = 0;
  for (std::vector<ending>& of_rank : gather(run.ranks, std::move(own))) {
    for (ending& part : of_rank) {
      whole.status = part.status;
      whole.horizon = part.horizon;
      whole.sync.windows = part.sync.windows;
      whole.sync.rollbacks += part.sync.rollbacks;
      for (link_cost& each : part.sync.links) add_link(whole.sync, std::move(each));
      whole.sync.processes.push_back(part.sync.processes.at(0));
      if (!part.sync.optimism) continue;
      optimism_cost& total =
          whole.sync.optimism ? *whole.sync.optimism : whole.sync.optimism.emplace();
      add_costs(total, *part.sync.optimism);
      total.gvt_rounds = part.sync.optimism->gvt_rounds;
      total.peak_bytes = peak_bytes += part.sync.optimism->peak_bytes;
    }
  }
  return whole;
}

std::string processor_name(std::size_t index) { return "processor " + std::to_string(index); }

}  // namespace tryst::sim::detail
