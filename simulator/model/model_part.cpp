#include "model/model_part.hpp"

#include "model/model_data.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

/// The same for two kinds of which one can stand for the other on a rank that runs neither.
std::uint64_t likeness_of(const kind_base& what, routing route) {
  const profile& is = what.facts();
  std::uint64_t likeness = fingerprint(
      what.name(), route, is.takes_input, is.is_sink, is.has_timers, is.reorders, is.endless,
      is.opaque, is.joins, is.takes_releases, is.is_passage, is.bounded, is.can_be_copied,
      is.can_be_saved, is.is_server, is.shares_servers, is.blocks, is.reneges, is.baulks,
      is.may_close, is.is_relay, is.needs_station, is.releases_in_order);
  what.for_each_class_made(
      [&](const class_count& some) { likeness = fingerprint(likeness, some.name); });
  // Whichever node needs a job's attribute works it out, from the settings of the job's source.
  for (const given_attribute& each : what.attributes())
    likeness = fingerprint(likeness, each.name_hash, *each.value);
  return likeness;
}

}  // namespace

model_part::model_part(cluster& ranks, node_division division)
    : ranks_(&ranks), division_(std::move(division)), own_(division_.nodes_of(ranks.rank)) {}

void model_part::add_group(model_data& model, std::size_t count, const node_entry& entry) {
  model.nodes.add_run(count, entry);
  likenesses_ = {{likeness_of(entry.base(), entry.route), entry}};
  kind_hashes_.push_back({hash_of(entry.base())});
  has_pins_ = has_pins_ || entry.processor != none;
}

void model_part::set_member(model_data& model, node_id id, const kind& what,
                            const node_options& options) {
  kind_hashes_.back().push_back(hash_of(what.base()));
  const node_entry before = model.nodes[id];
  if (own_.contains(id))
    return model.nodes.set_from(id, model.entry_for(what, before.group, options));
  const auto [like, is_new] = likenesses_.try_emplace(likeness_of(what.base(), options.route));
  if (is_new) like->second = model.entry_for(what, before.group, options);
  if (like->second.what != before.what) model.nodes.set_from(id, like->second);
}

void model_part::end_nodes(const model_data& model) {
  model_hasher& hasher = hashes_.emplace(model);
  for (std::size_t group = 0; group < kind_hashes_.size(); ++group) {
    const std::vector<std::uint64_t>& of_kinds = kind_hashes_[group];
    for (std::size_t member = 0; member < model.groups[group].count; ++member) {
      hasher.add(model.nodes[model.groups[group].first + static_cast<node_id>(member)],
                 of_kinds[std::min(member, of_kinds.size() - 1)]);
    }
  }
  kind_hashes_ = {};
  likenesses_ = {};
}

void model_part::add_link(model_data& model, const link_entry& link) {
  const std::uint32_t owner = division_.owner_of(link.from);
  model.links.add(link, owner == ranks_->rank);
  hashes_->add(link);
  cut_links_ +=
      static_cast<std::uint64_t>(link.targets == 1 && division_.owner_of(link.to) != owner);
}

}  // namespace tryst::sim::detail
