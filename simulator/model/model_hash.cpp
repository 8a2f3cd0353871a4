#include "model/model_hash.hpp"

#include <utility>

#include "model/model_data.hpp"
#include "random/fingerprint.hpp"

namespace tryst::sim::detail {
namespace {

model_hasher hash_nodes(const model_data& model) {
  if (model.part) return model.part->hashes();
  model_hasher hasher(model);
  std::uint64_t of_kind = 0;
  for (const kind_base* previous = nullptr; const node_entry& each : model.nodes) {
    if (std::exchange(previous, &each.base()) != &each.base()) of_kind = hash_of(each.base());
    hasher.add(each, of_kind);
  }
  return hasher;
}

}  // namespace

std::uint64_t hash_of(const kind_base& what) { return fingerprint(what.name(), what.hash()); }

model_hasher::model_hasher(const model_data& model) : hash_(model.custom_keys) {
  constexpr std::size_t most_groups_named = 1000;
  for (const group_entry& each : model.groups)
    hash_ = fingerprint(hash_, each.name, each.count, each.indexed);
  if (model.groups.size() <= most_groups_named) of_groups_.resize(model.groups.size());
}

void model_hasher::add(const node_entry& node, std::uint64_t of_kind) noexcept {
  const auto add_to = [&](std::uint64_t& hash) {
    hash = fingerprint(hash, of_kind, node.processor, routing{node.route});
  };
  add_to(hash_);
  if (!of_groups_.empty()) add_to(of_groups_[node.group]);
}

void model_hasher::add(const link_entry& link) noexcept {
  hash_ = fingerprint(hash_, link.from, link.to, link.targets, link.capacity(), link.stated,
                      link.releases, link.share, link.delay);
  if (link.takes != outcome::served) hash_ = fingerprint(hash_, outcome{link.takes});
}

std::uint64_t hash_of(const model_data& model) {
  model_hasher hasher = hash_nodes(model);
  if (!model.part) {
    for (const link_entry& each : model.links) hasher.add(each);
  }
  std::uint64_t hash = hasher.so_far();
  // The links after the last that has any terms add nothing.
  const std::size_t end = model.terms.back().empty() ? model.terms_from.back() : model.links.size();
  for (link_id id = 0; id < end; ++id)
    hash = fingerprint(hash, model.terms_of(id).only, model.terms_of(id).becomes);
  return hash;
}

std::map<std::string, std::uint64_t> hash_of_each_group(const model_data& model) {
  const model_hasher hasher = hash_nodes(model);
  std::map<std::string, std::uint64_t> by_name;
  for (std::size_t group = 0; const std::uint64_t hash : hasher.of_groups())
    by_name[model.groups[group++].name] = hash;
  return by_name;
}

}  // namespace tryst::sim::detail
