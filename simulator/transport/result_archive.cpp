// Each binding names every field of its struct, so that one added there cannot be forgotten here.
#include "transport/result_archive.hpp"

namespace tryst::sim {

void persist(archive& saved, node_result& node) {
  figures base = node;  // NOLINT(cppcoreguidelines-slicing): its own fields follow
  saved(base, node.name, node.kind, node.is_sink, node.processor, node.utilization, node.max_queue,
        node.by_class, node.by_interval, node.classes_seen, node.blocked, node.has);
  static_cast<figures&>(node) = base;
}

void persist(archive& saved, time_series& series) {
  auto& [a, b, c] = series;
  saved(a, b, c);
}

void persist(archive& saved, group_result& group) {
  auto& [a, b, c] = group;
  saved(a, b, c);
}

void persist(archive& saved, link_cost& link) {
  auto& [a, b, c, d, e, f, g, h, i] = link;
  saved(a, b, c, d, e, f, g, h, i);
}

void persist(archive& saved, process_cost& process) {
  auto& [a, b, c, d, e] = process;
  saved(a, b, c, d, e);
}

void persist(archive& saved, sync_cost& sync) {
  auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = sync;
  saved(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
}

void persist(archive& saved, wait& step) {
  auto& [a, b, c, d, e, f] = step;
  saved(a, b, c, d, e, f);
}

void persist(archive& saved, gridlock& knot) {
  auto& [a, b, c] = knot;
  saved(a, b, c);
}

void persist(archive& saved, estimate& interval) {
  auto& [a, b, c, d, e, values] = interval;
  saved(a, b, c, d, e, values);
}

void persist(archive& saved, lost_replication& lost) {
  auto& [a, b] = lost;
  saved(a, b);
}

void persist(archive& saved, run_options& options) {
  auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab] =
      options;
  saved(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, y, z, aa, ab);
}

void persist(archive& saved, result& run) {
  auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, placement, q, r, s, t, u, recording, v,
         unread, w] = run;
  auto& [loads, cut, lookahead, limit] = placement;
  saved(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, loads, cut, lookahead, limit, q, r, s, t, u,
        v, w);
}

}  // namespace tryst::sim
