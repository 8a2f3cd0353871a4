#include "experiment/adhoc/online_copy.hpp"

#include "engine/intervals.hpp"

namespace tryst::sim::detail {

online_copy::online_copy(const process_layout& layout, const region_model& shared,
                         const measurements& measured, std::uint32_t stream)
    : region_copy(shared, layout.rules, layout.period, layout.is_markovian, stream),
      whole_(layout.net),
      measured_(measured),
      ends_(layout.rules.depth()) {}

void online_copy::simulate(std::size_t period, std::span<const flow> inputs) {
  period_end& done = ends_[period % ends_.size()];
  done = {};
  for (const auto& [source, sensor] : model().sensors) {
    const source_rate& known = measured_.rate_of(source);
    done.assumed.push_back(known.rate);
    if (known.is_measured())
      dynamic_cast<feed_node&>(*state().find(sensor)).set(state().until, known.rate, 1);
  }
  region_copy::simulate(period, inputs);
  for (const node_id id : model().reported) {
    const node& each = *state().find(model().ids[id]);
    done.marks.push_back(each.totals_at(state().until));
    done.station_marks.push_back(each.station_totals_at(state().until));
  }
}

bool online_copy::is_refuted(std::size_t period) const {
  const std::vector<double>& assumed = at(period).assumed;
  for (std::size_t index = 0; index < assumed.size(); ++index) {
    if (measured_.rate_of(model().sensors[index].source).rejects(assumed[index])) return true;
  }
  return false;
}

std::vector<time_series> online_copy::figures_in(std::size_t reported, std::size_t first,
                                                 std::size_t end) const {
  // The first mark stands for all that came before, and its figures are dropped.
  std::vector<node_statistics::totals> marks(first == 0 ? 1 : 0);
  std::vector<station_totals> station_marks(marks.size());
  for (std::size_t period = first == 0 ? 0 : first - 1; period < end; ++period) {
    marks.push_back(at(period).marks[reported]);
    station_marks.push_back(at(period).station_marks[reported]);
  }
  const node_id id = model().reported[reported];
  if (!needs_station_marks(whole_, id)) station_marks.clear();
  std::vector<time_series> all = series_of(whole_, id, marks, station_marks);
  for (time_series& each : all) each.values.erase(each.values.begin());
  return all;
}

}  // namespace tryst::sim::detail
