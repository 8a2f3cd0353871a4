#include "experiment/adhoc/ensemble.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>

#include "random/fingerprint.hpp"

namespace tryst::sim::detail {

ensemble::ensemble(const process_layout& layout, cluster& ranks, std::uint32_t replication,
                   const copy_maker& make)
    : layout_(layout),
      ranks_(ranks),
      replication_(replication),
      memory_(layout.writers, layout.rules.is_iterative, layout.rules.open() + 1),
      planned_(layout.failures) {
  const double rate = layout.first_rate;
  const flow first_guess =
      layout.rules.is_iterative ? flow{0, rate, 0} : flow{0, 1 / rate, 2 / rate / rate};
  together(ranks, [&] {
    for (std::size_t seat = layout.seated.first; seat < layout.seated.end; ++seat) {
      const process_layout::seat& each = layout.seats[seat];
      // Above the numbers of any exact run's replications.
      const auto stream =
          static_cast<std::uint32_t>(most_replications + replication * layout.seats.size() + seat);
      copies_.push_back(make(layout.models.at(each.region), stream));
      processes_.emplace_back(*copies_.back(), each.links, layout.rules, first_guess,
                              fingerprint(layout.net.options.seed, stream));
    }
  });
  std::ranges::stable_sort(planned_, std::less(), &planned_failure::time);
  std::reverse(planned_.begin(), planned_.end());
}

void ensemble::settle(std::size_t first, std::size_t end, tick now, worker_group& workers) {
  const std::size_t known = failures_.size();
  fail_as_planned(first, now);
  const auto [stuck, failed] =
      settle_stretch(processes_, memory_, first, end, workers, ranks_, layout_.seated.routes);
  if (failed > failures_.size()) learn_of_failures(layout_.start_of(first));
  if (failures_.size() > known) require_cover();
  if (stuck) throw run_error(explain(*stuck));
}

void ensemble::fail_as_planned(std::size_t first, tick now) {
  constexpr const char* cause = "it was stopped by 'fail'";
  for (; !planned_.empty() && layout_.net.time.to_ticks(planned_.back().time) < now;
       planned_.pop_back()) {
    for (std::size_t seat = 0; seat < layout_.seats.size(); ++seat) {
      if (layout_.seats[seat].region + 1 != planned_.back().region || lost_.contains(seat))
        continue;
      if (layout_.seated.has(seat)) processes_[place_of(seat)].fail(first, cause);
      note_failure(seat, planned_.back().time, cause);
      break;
    }
  }
}

void ensemble::learn_of_failures(double time) {
  using causes = std::map<std::size_t, std::string>;
  causes own;
  for (std::size_t index = 0; index < processes_.size(); ++index) {
    if (const std::optional<std::string>& cause = processes_[index].failure();
        cause && copies_[index])
      own.emplace(layout_.seated.first + index, *cause);
  }
  for (auto& [seat, cause] :
       combine(ranks_, std::move(own), [](causes&all, causes more) { all.merge(more); }))
    note_failure(seat, time, std::move(cause));
}

void ensemble::note_failure(std::size_t seat, double time, std::string cause) {
  const process_layout::seat& place = layout_.seats[seat];
  failures_.push_back({replication_ + 1, static_cast<std::uint32_t>(place.region + 1),
                       place.copy + 1, time, std::move(cause)});
  lost_.insert(seat);
  if (layout_.seated.has(seat)) copies_[place_of(seat)].reset();
}

void ensemble::require_cover() const {
  const region_map& regions = layout_.regions;
  std::vector<std::uint32_t> left;
  left.reserve(regions.areas.size());
  for (const area& each : regions.areas) left.push_back(each.copies);
  for (const std::size_t seat : lost_) --left[layout_.seats[seat].region];
  // A source is covered with the station that it feeds, which is the better one to name.
  for (const bool wants_station : {true, false}) {
    for (node_id id = 0; id < layout_.net.size(); ++id) {
      if (layout_.net.facts(id).is_sink || is_station(layout_.net, id) != wants_station) continue;
      if (regions.reporters_of(id, left) > 0) continue;
      refuse_to_go_on(fmt::format("no logical process is left for '{}'", layout_.net.name_of(id)));
    }
  }
  if (const std::optional<std::size_t> link = regions.link_short_of_writers(left)) {
    refuse_to_go_on(fmt::format("the link {} has one writer left, and needs {}",
                                layout_.name_of_link(*link), fewest_writers));
  }
}

void ensemble::refuse_to_go_on(const std::string& why) const {
  throw run_error(fmt::format("{}, since {}", why, describe_failure(failures_.back())));
}

std::string ensemble::explain(const livelock& stuck) const {
  constexpr std::size_t most_named = 8;
  std::vector<std::string> names;
  for (const std::size_t link : stuck.links) {
    if (names.size() < most_named) names.push_back(layout_.name_of_link(link));
  }
  if (names.size() < stuck.links.size())
    names.push_back(fmt::format("and {} more", stuck.links.size() - names.size()));
  return fmt::format(
      "livelock in the period from {:g} to {:g}: a logical process has rolled back more than {} "
      "times, and the regions still disagree on the flows {}; put the ends of those links in one "
      "region, or give it a halo",
      layout_.start_of(stuck.period), layout_.start_of(stuck.period + 1),
      layout_.rules.max_rollbacks, fmt::join(names, ", "));
}

std::string describe_failure(const process_failure& lost) {
  return fmt::format("copy {} of region {} failed at time {} in replication {}: {}", lost.copy,
                     lost.region, lost.time, lost.replication, lost.cause);
}

std::string describe_failures(std::span<const process_failure> lost) {
  if (lost.size() == 1)
    return "the figures leave out 1 logical process; " + describe_failure(lost[0]);
  return fmt::format("the figures leave out {} logical processes that failed; for one, {}",
                     lost.size(), describe_failure(lost[0]));
}

}  // namespace tryst::sim::detail
