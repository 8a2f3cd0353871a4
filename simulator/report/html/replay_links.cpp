#include "report/html/replay_links.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tryst::sim::detail {

std::string link_writer::key_of(const node_scene::message& message) {
  return fmt::format("{}{:x}", message.is_anti ? "-" : "", message.key);
}

link_writer::ends link_writer::ends_of(std::uint32_t wire) const {
  const scene::wire_state& line = from_.now().wires[wire];
  return {line.from, line.to, line.link};
}

std::uint32_t link_writer::edge_of(const ends& link) const {
  const auto [from, to, id] = link;
  if (!from_.now().by_node) return edge_between(from, to, id);
  // One wire serves all the members of a group that are in one set. It is drawn to the first.
  const link_entry& written = from_.model.links[id];
  const node_id first = from_.node_of(to);
  return edge_between(written.from,
                      from_.is_set(to)
                          ? *std::ranges::lower_bound(from_.coupled().set_of(first), written.to)
                          : first,
                      id);
}

std::uint32_t link_writer::edge_between(std::uint32_t from, std::uint32_t to, link_id link) const {
  return from_.stage.edge_between(from_.stage.vertex_of[from], from_.stage.vertex_of[to], link);
}

std::string link_writer::name_of(const ends& link) const {
  if (!from_.now().by_node)
    return from_.name_of(std::get<0>(link)) + " \u2192 " + from_.name_of(std::get<1>(link));
  const link_cost& named = from_.run.sync.links.at(links_.at(link).wire);
  return named.from + " \u2192 " + named.to;
}

void link_writer::add(const ends& link, std::uint32_t wire, std::set<ends>& touched) {
  links_.try_emplace(link, link_state{links_.size(), wire});
  touched.insert(link);
}

/// All of a small network's.
void link_writer::add_untouched(std::set<ends>& touched) {
  const scene& now = from_.now();
  if (!now.follows_nodes()) {
    for (std::uint32_t wire = 0;
         wire < now.wires.size() && now.wires.size() <= most_shown_untouched; ++wire)
      add(ends_of(wire), wire, touched);
    return;
  }
  const link_list& all = from_.model.links;
  for (link_id id = 0; id < all.size() && !from_.stage.is_dense() &&
                       from_.model.nodes.size() == from_.stage.vertices.size();
       ++id) {
    for (node_id to = all[id].to; to < all[id].to + all[id].targets; ++to)
      add({all[id].from, to, id}, none, touched);
  }
  for (const auto& [way, queue] : now.nodes.pending())
    add({all[way.first].from, way.second, way.first}, none, touched);
}

void link_writer::add_touched(const step& last, std::set<ends>& touched) {
  const scene& now = from_.now();
  if (!now.follows_nodes()) {
    if (last.wire != none) add(ends_of(last.wire), last.wire, touched);
  } else if (now.has_few_nodes) {
    const auto add_link_of = [&](const noted_event& event) {
      if (event.link != none) add({event.from, event.node, event.link}, none, touched);
    };
    add_link_of(last.event);
    std::for_each(last.undone.begin(), last.undone.end(), add_link_of);
    // A batch may have messages for any of them.
    for (auto each = links_.begin(); each != links_.end() && last.what == act::receive; ++each)
      touched.insert(each->first);
  }
}

link_writer::look link_writer::look_of(const ends& link) const {
  const scene& now = from_.now();
  look seen;
  if (const std::uint32_t index = links_.at(link).wire; index != none) {
    const scene::wire_state& wire = now.wires[index];
    if (wire.held && wire.clock <= last_tick) seen.queue.emplace_back(*wire.held, 0);
    seen.held = seen.queue.size();
    if (seen.held > 0 && wire.is_raised) seen.queue[0].first.type = message_type::control;
    for (const noted_message& each : wire.queue) seen.queue.emplace_back(each, 0);
    seen.buffered = std::min(wire.queue.size(), wire.capacity);
    seen.capacity = wire.capacity;
    seen.clock = wire.clock;
    return seen;
  }
  const auto found = now.nodes.pending().find({std::get<2>(link), std::get<1>(link)});
  if (found == now.nodes.pending().end()) return seen;
  for (const bool has_arrived : {true, false}) {
    for (const auto& [message, by] : found->second) {
      if (now.has_arrived(by) != has_arrived) continue;
      const message_type type = message.is_anti ? message_type::anti_message : message_type::job;
      seen.queue.emplace_back(noted_message{type, message.time}, message.key);
    }
    if (has_arrived) seen.buffered = seen.queue.size();
  }
  return seen;
}

void link_writer::write(json_writer& json, const step* last) {
  std::set<ends> touched;
  if (last != nullptr) {
    add_touched(*last, touched);
  } else {
    add_untouched(touched);
    for (const step& each : from_.kept.steps) {
      if (each.what != act::receive || !from_.now().follows_nodes()) add_touched(each, touched);
    }
  }
  std::vector<std::pair<ends, look>> changed;
  for (const ends& link : touched) {
    if (look seen = look_of(link); seen != links_.at(link).written)
      changed.emplace_back(link, std::move(seen));
  }
  if (changed.empty()) return;
  json.key("links").objects(changed,
                            [&](const auto& each) { write_change(json, each.first, each.second); });
}

void link_writer::write_change(json_writer& json, const ends& link, look seen) {
  link_state& state = links_.at(link);
  const link_id id = std::get<2>(link);
  // Only a protocol that uses lookahead has link clocks.
  const bool has_clock = state.wire != none && from_.now().wires[state.wire].lookahead;
  const tick lookahead = has_clock ? *from_.now().wires[state.wire].lookahead : never;
  json.member("id", state.id);
  if (!state.written) {
    json.member("name", name_of(link));
    json.member("edge", index_or_null(edge_of(link)));
    if (id != none) {
      json.member("delay",
                  from_.story.brief(from_.kept.time.to_ticks(from_.model.links[id].delay)));
    } else if (lookahead <= last_tick) {
      json.member("lookahead", from_.story.brief(lookahead));
    }
  }
  if (has_clock) {
    json.member("clock", from_.story.brief(seen.clock));
    json.member("capacity", seen.capacity);
  }
  json.member("held", seen.held);
  json.member("buffered", seen.buffered);

  const std::vector<token> before =
      state.written ? std::move(state.written->queue) : std::vector<token>();
  const std::vector<token>& after = seen.queue;
  const auto [old_first, first] =
      std::mismatch(before.begin(), before.end(), after.begin(), after.end());
  const auto [old_last, last] = std::mismatch(before.rbegin(), std::reverse_iterator(old_first),
                                              after.rbegin(), std::reverse_iterator(first));
  json.member("at", first - after.begin());
  json.member("drop", old_last.base() - old_first);
  json.key("add").array(std::span(first, last.base()), json_writer::style::compact,
                        [&](const token& each) { write_token(json, each); });
  state.written = std::move(seen);
}

void link_writer::write_token(json_writer& json, const token& each) const {
  const noted_message& message = each.first;
  const bool is_anti = message.type == message_type::anti_message;
  const auto write = [&](const std::string& key, const std::string& text, const char* kind) {
    json.object(json_writer::style::compact, [&] {
      json.member("key", key);
      json.member("text", text);
      json.member("kind", kind);
    });
  };
  const std::string time = from_.story.brief(message.time);
  if (from_.now().follows_nodes()) {
    return write(key_of({message.time, each.second, is_anti}), is_anti ? "\u2212" + time : time,
                 is_anti ? "anti" : "job");
  }
  if (message.type == message_type::control) return write("raised", "\u2265 " + time, "raised");
  const bool has_job =
      message.type == message_type::job && (from_.now().by_node || message.jobs > 0);
  write(std::to_string(message.serial), from_.story.brief(message),
        is_anti                    ? "anti"
        : has_job                  ? "job"
        : message.time > last_tick ? "end"
                                   : "null");
}

}  // namespace tryst::sim::detail
