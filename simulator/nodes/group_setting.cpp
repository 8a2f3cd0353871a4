#include "nodes/group_setting.hpp"

namespace tryst::sim::detail {

group_setting::group_setting(const network& described, const kind_base& what,
                             std::uint32_t replication, job_gauge& counting, line_pool& memory)
    : net(described),
      outputs(net.first_output()),
      run_key(mix(net.options.seed) ^ mix(mix(replication))),
      services(net, what.usual_duration(), what.durations_by_class()),
      room(what.facts().room),
      lookahead(what.lookahead(net.time, net.attributes)),
      gauge_shift(counting.shift()),
      takes_care(what.facts().takes_releases),
      draws_exponentials(services.usual() && services.usual()->is_exponential() &&
                         !services.depend_on_job()),
      keeps_totals(net.keeps_totals),
      statistics{memory, net.warmup, net.classes.size()},
      gauge(counting),
      kind(what) {
  if ((what.facts().needs_station || net.has_route_tables) && what.as_server() != nullptr)
    station = std::make_unique<station_rules>(net, *what.as_server());
}

}  // namespace tryst::sim::detail
