#include "recording/costs.hpp"

#include <algorithm>

#include "partition/placement.hpp"

namespace tryst::sim::detail {
namespace {

void add_messages(auto& total, const auto& more) noexcept {
  total.real_messages += more.real_messages;
  total.null_messages += more.null_messages;
  total.annihilated += more.annihilated;
  total.requests += more.requests;
}

}  // namespace

void add_link(sync_cost& total, link_cost link) {
  add_messages(total, link);
  total.links.push_back(std::move(link));
}

void add_link(sync_cost& total, link_cost link, std::uint32_t from, std::uint32_t to,
              std::size_t capacity) {
  link.from = processor_name(from);
  link.to = processor_name(to);
  link.capacity = capacity;
  add_link(total, std::move(link));
}

void add_costs(optimism_cost& total, const optimism_cost& more) noexcept {
  for (const auto count :
       {&optimism_cost::executed, &optimism_cost::undone, &optimism_cost::cascaded,
        &optimism_cost::coasted, &optimism_cost::anti_messages, &optimism_cost::confirmed,
        &optimism_cost::states_saved, &optimism_cost::gvt_rounds}) {
    total.*count += more.*count;
  }
  total.deepest = std::max(total.deepest, more.deepest);
  total.peak_bytes = std::max(total.peak_bytes, more.peak_bytes);
}

void add_costs(sync_cost& total, const sync_cost& more) {
  if (more.optimism) add_costs(*total.optimism, *more.optimism);
  add_messages(total, more);
  total.deadlocks += more.deadlocks;
  total.control_messages += more.control_messages;
  total.causality_errors += more.causality_errors;
  total.leaps += more.leaps;
  total.windows += more.windows;
  total.rollbacks += more.rollbacks;
  total.batches += more.batches;
  total.reruns += more.reruns;
  total.window_scans += more.window_scans;
  for (std::size_t index = 0; const link_cost& link : more.links) {
    link_cost& sum = total.links.at(index++);
    add_messages(sum, link);
    sum.peak_buffer = std::max(sum.peak_buffer, link.peak_buffer);
    sum.capacity = std::max(sum.capacity, link.capacity);
    sum.grew = sum.grew || link.grew;
  }
  for (std::size_t index = 0; const process_cost& process : more.processes) {
    process_cost& sum = total.processes.at(index++);
    if (process.blocked_seconds > sum.blocked_seconds) sum.held_up_by = process.held_up_by;
    sum.input_blocks += process.input_blocks;
    sum.output_blocks += process.output_blocks;
    sum.blocked_seconds += process.blocked_seconds;
  }
}

}  // namespace tryst::sim::detail
