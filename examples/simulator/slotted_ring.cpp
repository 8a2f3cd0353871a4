// The slotted ring of Cheung (1986), as three node kinds. Try: tryst-slotted-ring --help
//
// Terminals send commands of one packet to their hosts, and each reply is 43 packets. A station
// sends packets at given times, for small cases. ring_port.hpp has the rules for slots, and a unit
// of time is one slot.
#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <tryst/sim.hpp>
#include <utility>
#include <vector>

#include "ring_command_line.hpp"
#include "ring_port.hpp"

namespace sim = tryst::sim;

namespace {

using ring::header;
using ring::port;

constexpr std::uint32_t packets_in_a_reply = 43;
constexpr std::uint32_t most_addresses = 10'000;
constexpr double never = std::numeric_limits<double>::infinity();

sim::job make_packet(sim::node_context& context, const header& heading) {
  sim::job packet = context.create();
  packet.set(heading);
  return packet;
}

/// Its outputs are the ring, then sinks whose sojourns are the response and the gap between a
/// reply's first and last packets. The last takes those gaps that are longer than two replies.
struct terminals {
  enum output : std::size_t { response = 1, gap, long_gap };

  /// A packet that loses its slot is overtaken, so those of a reply may come in any order.
  struct coming_reply {
    std::uint32_t terminal;
    std::uint32_t number;
    /// It is as old as the first packet's arrival.
    sim::job stopwatch;
    std::optional<sim::job> command{};
    std::uint32_t packets = 0;
  };

  std::uint32_t first;
  std::uint32_t size;
  std::uint32_t priority;
  sim::duration thinking;
  std::vector<coming_reply> coming{};
  port line{};

  void on_start(sim::node_context& context) const {
    for (std::uint32_t own = 0; own < size; ++own)
      context.set_timer(context.draw(thinking), first + own);
  }

  void on_arrival(sim::node_context& context, const sim::job& packet) {
    line.receive(context, packet);
  }

  void on_timer(sim::node_context& context, std::uint64_t tag) {
    if (tag != port::slot) return issue_command(context, static_cast<std::uint32_t>(tag));
    const auto is_mine = [&](const header& each) {
      return each.is != header::type::plain && each.address - first < size;
    };
    if (const std::optional<sim::job> packet = line.take_if(is_mine)) collect(context, *packet);
    line.send(context);
  }

  void issue_command(sim::node_context& context, std::uint32_t terminal) {
    line.offer(make_packet(context, {header::type::command, priority, terminal, 0, false}));
    context.set_timer(context.draw(thinking), terminal);
    line.await_slot(context);
  }

  void collect(sim::node_context& context, const sim::job& packet) {
    const auto heading = packet.get<header>();
    if (heading.is == header::type::command)
      throw std::runtime_error("no host took a command of terminal " +
                               std::to_string(heading.address));
    auto reply = std::find_if(coming.begin(), coming.end(), [&](const coming_reply& each) {
      return each.terminal == heading.address && each.number == heading.origin;
    });
    if (reply == coming.end())
      reply = coming.insert(reply, {heading.address, heading.origin, context.create()});
    if (heading.was_command) {
      reply->command = packet;
    } else {
      context.absorb(packet);
    }
    if (++reply->packets < packets_in_a_reply) return;
    finish(context, *reply);
    coming.erase(reply);
  }

  static void finish(sim::node_context& context, const coming_reply& reply) {
    // An optimistic run may show a node a future that cannot be. The error is undone with it.
    if (!reply.command) throw std::runtime_error("a reply came without its last packet");
    context.send_to(response, *reply.command);
    context.send_to(gap, reply.stopwatch);
    if (context.age_of(reply.stopwatch) > 2 * (packets_in_a_reply - 1))
      context.send_to(long_gap, reply.stopwatch);
  }
};

/// Host n serves terminal n. The hosts take turns to send one packet each.
struct hosts {
  struct reply {
    double ready_at;
    /// It goes back as the last packet, so that its age is the response time.
    sim::job command;
  };

  struct host {
    std::vector<reply> replies{};
    double busy_until = 0;
    std::uint32_t replies_sent = 0;
    std::uint32_t packets_sent = 0;
    bool awaits_turn = false;
  };

  std::uint32_t priority;
  sim::duration service;
  std::vector<host> all;
  /// The hosts that have a packet to send.
  std::deque<std::uint32_t> turns{};
  double next_ready = never;
  port line{};

  void on_arrival(sim::node_context& context, const sim::job& packet) {
    line.receive(context, packet);
  }

  void on_timer(sim::node_context& context, std::uint64_t tag) {
    if (tag != port::slot) return line.await_slot(context);
    const auto is_mine = [&](const header& each) {
      return each.is == header::type::command && each.address < all.size();
    };
    if (const std::optional<sim::job> command = line.take_if(is_mine)) serve(context, *command);
    if (next_ready <= context.now()) admit_ready_hosts(context.now());
    if (!turns.empty() && !line.has_waiting(priority)) offer_packet(context);
    line.send(context);
    if (!turns.empty()) line.await_slot(context);
  }

  void serve(sim::node_context& context, const sim::job& command) {
    host& serving = all[command.get<header>().address];
    serving.busy_until = std::max(serving.busy_until, context.now()) + context.draw(service);
    serving.replies.push_back({serving.busy_until, command});
    next_ready = std::min(next_ready, serving.busy_until);
    context.set_timer(serving.busy_until - context.now());
  }

  void admit_ready_hosts(double now) {
    next_ready = never;
    for (std::uint32_t index = 0; index < all.size(); ++index) {
      for (const reply& each : all[index].replies) {
        if (each.ready_at > now) {
          next_ready = std::min(next_ready, each.ready_at);
        } else if (!std::exchange(all[index].awaits_turn, true)) {
          turns.push_back(index);
        }
      }
    }
  }

  void offer_packet(sim::node_context& context) {
    const std::uint32_t index = turns.front();
    turns.pop_front();
    host& sender = all[index];
    const bool is_last = ++sender.packets_sent == packets_in_a_reply;
    sim::job packet = is_last ? sender.replies.front().command : context.create();
    packet.set(header{header::type::reply, priority, index, sender.replies_sent, is_last});
    line.offer(packet);
    if (is_last) {
      sender.replies.erase(sender.replies.begin());
      sender.packets_sent = 0;
      ++sender.replies_sent;
    }
    sender.awaits_turn =
        !sender.replies.empty() && sender.replies.front().ready_at <= context.now();
    if (sender.awaits_turn) turns.push_back(index);
  }
};

/// Its outputs are the ring, and a sink for the packets that are addressed to it.
struct station {
  struct planned {
    double time;
    header heading;
  };

  std::uint32_t address;
  /// The copies that Time Warp makes share it.
  std::shared_ptr<const std::vector<planned>> plan;
  port line{};

  void on_start(sim::node_context& context) const {
    for (std::size_t index = 0; index < plan->size(); ++index)
      context.set_timer((*plan)[index].time, index);
  }

  void on_arrival(sim::node_context& context, const sim::job& packet) {
    line.receive(context, packet);
  }

  void on_timer(sim::node_context& context, std::uint64_t tag) {
    if (tag != port::slot) {
      line.offer(make_packet(context, (*plan)[tag].heading));
      return line.await_slot(context);
    }
    const auto ends_here = [&](const header& each) {
      return each.is == header::type::plain && (each.address == address || each.origin == address);
    };
    if (const std::optional<sim::job> packet = line.take_if(ends_here)) {
      if (const std::uint32_t to = packet->get<header>().address; to != address)
        throw std::runtime_error("no station has the address " + std::to_string(to));
      context.send_to(1, *packet);
    }
    line.send(context);
  }
};

std::uint32_t whole_up_to(std::uint32_t most, const std::string& key, double value) {
  if (value < 0 || value > most || value != std::floor(value))
    throw sim::setting_error(
        key, "'" + key + "' must be a whole number from 0 to " + std::to_string(most));
  return static_cast<std::uint32_t>(value);
}

sim::kind read_terminals(sim::settings& keys) {
  keys.require("thinking");
  const sim::duration thinking = keys.duration("thinking").value_or(1);
  const double first = keys.number("first").value_or(0);
  const double size = keys.number("size").value_or(0);
  const double priority = keys.number("priority").value_or(0);
  return sim::custom(terminals{whole_up_to(most_addresses, "first", first),
                               whole_up_to(most_addresses, "size", size),
                               whole_up_to(ring::highest_priority, "priority", priority), thinking},
                     {.name = "terminals", .lookahead = port::lookahead, .endless = true});
}

sim::kind read_hosts(sim::settings& keys) {
  keys.require("service");
  const sim::duration service = keys.duration("service").value_or(1);
  const double size = keys.number("size").value_or(0);
  const double priority = keys.number("priority").value_or(0);
  return sim::custom(hosts{whole_up_to(ring::highest_priority, "priority", priority), service,
                           std::vector<hosts::host>(whole_up_to(most_addresses, "size", size))},
                     {.name = "hosts", .lookahead = port::lookahead});
}

sim::kind read_station(sim::settings& keys) {
  keys.require("address");
  const double given = keys.number("address").value_or(0);
  const std::vector<double> times = keys.numbers("times").value_or(std::vector<double>());
  const std::vector<double> to = keys.numbers("to").value_or(std::vector<double>());
  const std::vector<double> priorities =
      keys.numbers("priorities").value_or(std::vector<double>(times.size()));
  const std::uint32_t address = whole_up_to(most_addresses, "address", given);
  if (to.size() != times.size())
    throw sim::setting_error("to", "'to' needs one address for each of the 'times'");
  if (priorities.size() != times.size())
    throw sim::setting_error("priorities", "'priorities' needs one for each of the 'times'");
  auto plan = std::make_shared<std::vector<station::planned>>();
  for (std::size_t at = 0; at < times.size(); ++at) {
    if (times[at] < 0) throw sim::setting_error("times", "'times' cannot be negative");
    plan->push_back(
        {times[at],
         {header::type::plain, whole_up_to(ring::highest_priority, "priorities", priorities[at]),
          whole_up_to(most_addresses, "to", to[at]), address, false}});
  }
  return sim::custom(station{address, plan}, {.name = "station", .lookahead = port::lookahead});
}

}  // namespace

int main(int argc, char** argv) {
  sim::kind_registry kinds;
  kinds.add("terminals", read_terminals);
  kinds.add("hosts", read_hosts);
  kinds.add("station", read_station);
  return ring::command_line({argv, argv + argc}, kinds);
}
