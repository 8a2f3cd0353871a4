#include "report/html/replay_data.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "model/keywords.hpp"
#include "report/text/layout.hpp"
#include "report/text/narrator.hpp"

namespace tryst::sim::detail {
namespace {

using style = json_writer::style;

class replay_writer {
 public:
  replay_writer(json_writer& json, const result& run, const diagram& stage)
      : json_(json),
        kept_(*run.recording),
        stage_(stage),
        story_(run),
        has_clocks_(!run.sync.optimism && run.sync.windows == 0) {}

  void write() {
    json_.member("coverage", story_.coverage());
    json_.member("first", kept_.steps_before);
    json_.member("is_cut_short", kept_.is_cut_short);
    json_.key("opening").object(style::compact, [&] { write_changes(wires_shown()); });
    json_.key("steps").objects(kept_.steps, [&](const step& each) { write_step(each); });
  }

 private:
  /// All of a small network's, and otherwise those that the steps touch.
  std::set<std::uint32_t> wires_shown() const {
    std::set<std::uint32_t> shown;
    const std::size_t count = kept_.opening.wires.size();
    for (std::uint32_t index = 0; index < count && count <= 1000; ++index) shown.insert(index);
    for (const step& each : kept_.steps) shown.insert(each.wire);
    shown.erase(none);
    return shown;
  }

  std::uint32_t edge_of(std::size_t from, std::size_t to) const {
    return stage_.edge_between(stage_.vertex_of[from], stage_.vertex_of[to]);
  }
  std::uint32_t edge_of(std::uint32_t wire) const {
    return edge_of(story_.now().wires[wire].from, story_.now().wires[wire].to);
  }

  void write_step(const step& next) {
    json_.member("say", story_.tell(next));
    if (next.what == act::hop) {
      const std::uint32_t target = stage_.vertex_of[next.count];
      json_.member("vertex",
                   index_or_null(target != none ? target : stage_.vertex_of[next.process]));
      json_.member("edge", index_or_null(edge_of(next.process, next.count)));
      json_.member("hop", story_.brief(next.message));
      return;
    }
    json_.member("vertex", index_or_null(stage_.vertex_of[next.process]));
    json_.member("edge", next.wire != none ? index_or_null(edge_of(next.wire)) : std::nullopt);
    write_changes(next.wire != none ? std::set{next.wire} : std::set<std::uint32_t>(),
                  {next.process});
  }

  void write_changes(const std::set<std::uint32_t>& wires, std::set<std::uint32_t> processes = {}) {
    json_.key("wires").objects(wires, [&](std::uint32_t index) {
      write_wire(index);
      processes.insert({story_.now().wires[index].from, story_.now().wires[index].to});
    });
    json_.key("processes").objects(processes, [&](std::uint32_t index) { write_process(index); });
  }

  void write_wire(std::uint32_t index) {
    const scene::wire_state& wire = story_.now().wires[index];
    const std::size_t buffered = std::min(wire.queue.size(), wire.capacity);
    json_.member("id", index);
    json_.member("edge", index_or_null(edge_of(index)));
    json_.member(
        "label",
        !has_clocks_
            ? ""
            : (wire.clock > last_tick ? "ended"
                                      : "clock " + rounded(kept_.time.to_units(wire.clock))) +
                  (wire.capacity > 0 ? fmt::format(", {}/{}", buffered, wire.capacity) : ""));
    // There is room to draw the message that is held, the next in the buffer, and the one on offer.
    std::vector<std::pair<const noted_message*, const char*>> drawn;
    if (wire.held && wire.clock <= last_tick) drawn.emplace_back(&*wire.held, "held");
    if (buffered > 0) drawn.emplace_back(wire.queue.data(), "buffered");
    if (wire.queue.size() > buffered) drawn.emplace_back(&wire.queue[buffered], "offered");
    json_.key("messages").objects(drawn, [&](const auto& each) {
      json_.member("serial", each.first->serial);
      json_.member("text", story_.brief(*each.first));
      json_.member("type", word_for(each.first->type, message_words));
      json_.member("place", each.second);
    });
  }

  void write_process(std::uint32_t index) {
    constexpr std::array<std::string_view, 6> words{"running", "input",   "output",
                                                    "paused",  "undoing", "finished"};
    const std::vector<std::uint32_t> awaited = story_.now().awaited(index);
    json_.member("id", index);
    json_.member("name", story_.name_of(index));
    json_.member("vertex", index_or_null(stage_.vertex_of[index]));
    json_.member("doing", word_for(story_.now().activity(index), words));
    json_.key("edges").array(awaited, style::compact, [&](std::uint32_t wire) {
      json_.value(index_or_null(edge_of(wire)));
    });
    json_.key("on").array(awaited, style::compact, [&](std::uint32_t wire) {
      const scene::wire_state& line = story_.now().wires[wire];
      json_.value(story_.name_of(line.from == index ? line.to : line.from));
    });
  }

  json_writer& json_;
  const recording& kept_;
  const diagram& stage_;
  narrator story_;
  bool has_clocks_;
};

void write_cycle(json_writer& json, const result& run, const diagram& stage) {
  std::map<std::string_view, std::uint32_t> vertices;
  for (std::size_t index = 0; index < run.sync.processes.size() && !run.deadlock.empty(); ++index) {
    vertices[run.sync.processes[index].name] = stage.vertex_of[index];
  }
  json.key("cycle").objects(run.deadlock, [&](const wait& each) {
    const std::uint32_t waiter = vertices.at(each.process);
    const std::uint32_t other = vertices.at(each.on);
    json.member("name", each.process);
    json.member("vertex", index_or_null(waiter));
    json.member("edge", index_or_null(each.to_output ? stage.edge_between(waiter, other)
                                                     : stage.edge_between(other, waiter)));
  });
}

}  // namespace

void write_replay(json_writer& json, const result& run, const diagram& stage) {
  replay_writer(json, run, stage).write();
  write_cycle(json, run, stage);
}

}  // namespace tryst::sim::detail
