// How the parts of a model work out together what follows its links.
//
// Each part follows the links that it holds, and posts a *notice* where they lead to a vertex that
// is shared. Then all hand their notices over, and go on from those that they get, until there are
// none. A whole model posts none, so the same code serves for it.
#pragma once

#include "model/graph.hpp"

namespace tryst::sim::detail {

class network;

class part_notices {
 public:
  /// `how` joins the values of notices that have the same vertex and topic.
  part_notices(const network& net, cluster::fold how) noexcept : net_(net), how_(how) {}

  void post(graph::vertex to, std::uint32_t topic = 0, double value = 0) {
    join(posted_, {to, topic}, value);
  }

  /// Collective. Calls `take(vertex, topic, value)` for each notice to a node of this part or to a
  /// hub. Returns false if no part had posted any. Throws `needs_whole_model` if that never ends.
  bool hand_over(const std::function<void(graph::vertex, std::uint32_t, double)>& take);

 private:
  using notices = std::map<std::pair<graph::vertex, std::uint32_t>, double>;

  void join(notices& into, const notices::key_type& key, double value) const;

  const network& net_;
  cluster::fold how_;
  notices posted_;
  std::uint32_t rounds_ = 0;
};

/// Collective. The vertices that jobs can reach from the `seeds` of every part, those included. It
/// is right for the vertices that this part holds.
std::vector<bool> reach_from(const network& net, std::vector<graph::vertex> seeds);

}  // namespace tryst::sim::detail
