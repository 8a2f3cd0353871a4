#include <fmt/format.h>

#include <algorithm>

#include "base/text.hpp"
#include "model/model_data.hpp"
#include "random/distribution.hpp"

namespace tryst::sim {
namespace detail {

void require_name(const char* key, std::string_view name) {
  if (name.empty()) throw setting_error(key, "a name cannot be empty");
  if (!is_printable(name)) {
    throw setting_error(key,
                        "a name cannot contain a line break or other control character, nor "
                        "anything that is not valid Unicode");
  }
}

node_entry model_data::entry_for(const kind& what, std::uint32_t group,
                                 const node_options& options) {
  static_assert(most_nodes < 1U << 24U);
  if (kinds.empty() || &kinds.back().base() != &what.base()) kinds.push_back(what);
  return {&what.base(), options.processor.value_or(none), group & 0xffffffU, options.route};
}

std::string model_data::name_of(node_id id) const {
  const group_entry& group = groups[nodes[id].group];
  if (!group.indexed) return group.name;
  const fmt::format_int index(id - group.first);
  std::string whole = group.name;
  whole.append(1, '[').append(index.data(), index.size()).push_back(']');
  return whole;
}

std::uint64_t model_data::hash_of_name(node_id id) const noexcept {
  const group_entry& group = groups[nodes[id].group];
  const std::uint64_t stem = group.name_hash;
  if (!group.indexed) return stem;
  const fmt::format_int index(id - group.first);
  return hash_more(hash_more(hash_more(stem, "["), {index.data(), index.size()}), "]");
}

std::string model_data::target_of(const link_entry& link) const {
  return (link.targets == 1 ? name_of(link.to) : groups[nodes[link.to].group].name + "[*]") +
         (link.releases ? ".release" : "");
}

void link_list::add(const link_entry& link, bool is_kept) {
  const link_id id = size_++;
  if (link.releases) {
    releases_.resize(id);
    releases_.push_back(true);
  }
  if (link.capacity().value_or(auto_capacity) != auto_capacity) has_fixed_capacity_ = true;
  if (link.targets > 1) hubs_.try_emplace({link.to, link.targets}, hubs_.size());
  if (!is_kept) return;
  entries_.push_back(link);
  kept_.add(id, size_);
}

std::vector<group_result> groups_of(const model_data& model) {
  std::vector<group_result> found;
  for (const group_entry& each : model.groups) {
    if (each.indexed) found.push_back({each.name, each.first, each.count});
  }
  return found;
}

}  // namespace detail

namespace {

detail::link_entry checked_link(const link_options& options) {
  using share_as = detail::link_entry::share_as;
  detail::link_entry link{0,
                          0,
                          1,
                          share_as::unstated,
                          options.release,
                          options.capacity.has_value(),
                          options.takes,
                          options.capacity.value_or(0),
                          1,
                          options.delay};
  detail::require_non_negative("delay", options.delay);
  for (const std::string& each : options.classes) detail::require_name("class", each);
  if (!options.becomes.empty()) detail::require_name("becomes", options.becomes);
  if (options.release && !options.becomes.empty())
    throw setting_error("becomes",
                        "a job ends at a gate's 'release', so it cannot change class there");
  if (options.weight && options.probability) {
    throw setting_error("probability", "a link takes a 'weight' or a 'probability', not both");
  }
  if (options.weight) {
    detail::require_non_negative("weight", link.share = *options.weight);
    link.stated = share_as::weight;
  } else if (options.probability == rest) {
    link.stated = share_as::rest;
  } else if (options.probability) {
    detail::require_non_negative("probability", link.share = *options.probability);
    link.stated = share_as::probability;
    if (link.share > 1 + 1e-9) {
      throw setting_error(
          "probability", fmt::format("'probability' cannot be more than 1, but is {}", link.share));
    }
  }
  if (options.capacity != auto_capacity && options.capacity > detail::most_capacity) {
    throw setting_error("capacity",
                        fmt::format("'capacity' can be at most {}", detail::most_capacity));
  }
  return link;
}

}  // namespace

nodes nodes::operator[](std::size_t index) const {
  if (index >= count_) {
    throw model_error(fmt::format("there is no member {} in a group of {}", index, count_));
  }
  return {first_ + static_cast<std::uint32_t>(index), 1};
}

model::model(std::string name) : data_(std::make_unique<detail::model_data>()) {
  data_->name = std::move(name);
}

model::model(const model& other) : data_(std::make_unique<detail::model_data>(*other.data_)) {}
model::model(model&& other) noexcept = default;
model::~model() = default;

model& model::operator=(model other) noexcept {
  data_.swap(other.data_);
  return *this;
}

const std::string& model::name() const noexcept { return data_->name; }

nodes model::add(std::string name, const kind& what, const node_options& options) {
  return add_group(std::move(name), 1, false, what, options);
}

nodes model::add(std::string name, std::size_t count, const kind& what,
                 const node_options& options) {
  return add_group(std::move(name), count, true, what, options);
}

nodes model::add_group(std::string name, std::size_t count, bool indexed, const kind& what,
                       const node_options& options) {
  detail::require_name("name", name);
  if (name.find_first_of("[]") != name.npos || name.find("->") != name.npos) {
    throw setting_error(
        "name",
        fmt::format("the name '{}' cannot contain '[', ']' or '->', which links use", name));
  }
  if (count == 0) throw setting_error("count", "'count' must be at least 1");
  if (count > detail::most_nodes - data_->nodes.size()) {
    throw setting_error("count",
                        fmt::format("a model can have at most {} nodes", detail::most_nodes));
  }
  if (!data_->names.insert(name).second) {
    throw setting_error("name", fmt::format("there is already a node named '{}'", name));
  }
  const nodes added(static_cast<std::uint32_t>(data_->nodes.size()),
                    static_cast<std::uint32_t>(count));
  const auto group = static_cast<std::uint32_t>(data_->groups.size());
  data_->groups.push_back({std::move(name), added.first_, added.count_, indexed});
  const detail::node_entry entry = data_->entry_for(what, group, options);
  data_->part ? data_->part->add_group(*data_, count, entry) : data_->nodes.add_each(count, entry);
  return added;
}

void model::set(nodes which, const kind& what, const node_options& options) {
  require_mine(which);
  for (detail::node_id id = which.first_; id < which.first_ + which.count_; ++id) {
    data_->part ? data_->part->set_member(*data_, id, what, options)
                : data_->nodes.set(id, data_->entry_for(what, data_->nodes[id].group, options));
  }
}

void model::link(nodes from, nodes to, const link_options& options) {
  require_mine(from);
  require_mine(to);
  detail::link_entry link = checked_link(options);
  if (from.count_ > detail::most_links - data_->links.size()) {
    throw setting_error("path",
                        fmt::format("a model can have at most {} links", detail::most_links));
  }
  if (detail::class_terms terms{options.classes, options.becomes}; terms != data_->terms.back()) {
    data_->terms.push_back(std::move(terms));
    data_->terms_from.push_back(static_cast<detail::link_id>(data_->links.size()));
  }
  link.to = to.first_;
  link.targets = to.count_ & 0xffffffU;
  for (link.from = from.first_; link.from < from.first_ + from.count_; ++link.from) {
    data_->part ? data_->part->add_link(*data_, link) : data_->links.add(link, true);
  }
}

void model::require_mine(nodes which) const {
  if (which.first_ + which.count_ > data_->nodes.size()) {
    throw model_error("these nodes belong to another model");
  }
}

}  // namespace tryst::sim
