#include "engine/job_format.hpp"

namespace tryst::sim::detail {

job_format::job_format(const network& net) noexcept
    : has_tags(net.classes.size() > 1), has_payload(net.keeps_totals) {
  for (const node_entry& each : net.model.nodes) {
    has_payload = has_payload || each.facts().opaque;
    has_tags = has_tags || has_payload || each.route == routing::all;
  }
}

}  // namespace tryst::sim::detail
