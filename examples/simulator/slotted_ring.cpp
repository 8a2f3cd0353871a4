// The slotted ring of Cheung (1986), as two node kinds. Try: slotted_ring run slotted_ring.yaml
//
// Terminals send commands to their hosts. Each reply is 43 packets, and the hosts share a line that
// carries one packet a slot. A unit of time is one slot.
#include <algorithm>
#include <deque>
#include <limits>
#include <optional>
#include <tryst/sim.hpp>
#include <utility>
#include <vector>

namespace sim = tryst::sim;

namespace {

constexpr std::uint32_t packets_in_a_reply = 43;
constexpr double never = std::numeric_limits<double>::infinity();

struct header {
  std::uint32_t terminal;
  /// From 1 in a reply, and 0 in a command.
  std::uint32_t packet;
};

/// Its outputs are the ring, then sinks whose sojourns are the response and the gap between a
/// reply's first and last packets. The last takes those gaps that are longer than two replies.
struct terminals {
  enum output : std::size_t { ring, response, gap, long_gap };

  std::uint32_t first;
  sim::duration thinking;
  /// By terminal: a job that is as old as the reply that is coming in.
  std::vector<std::optional<sim::job>> stopwatches;

  void on_start(sim::node_context& context) {
    for (std::size_t own = 0; own < stopwatches.size(); ++own)
      context.set_timer(context.draw(thinking), own);
  }

  void on_timer(sim::node_context& context, std::uint64_t own) {
    sim::job command = context.create();
    command.set(header{first + static_cast<std::uint32_t>(own), 0});
    context.send_to(ring, command);
    context.set_timer(context.draw(thinking), own);
  }

  void on_arrival(sim::node_context& context, sim::job packet) {
    const auto [terminal, number] = packet.get<header>();
    if (number == 0 || terminal - first >= stopwatches.size()) return context.send_to(ring, packet);
    std::optional<sim::job>& stopwatch = stopwatches[terminal - first];
    if (number == 1) stopwatch = context.create();
    if (number < packets_in_a_reply) return context.absorb(packet);
    context.send_to(response, packet);
    // An optimistic run may show a node a future that cannot be, such as a reply with no beginning.
    const sim::job& timed = stopwatch.value();
    context.send_to(gap, timed);
    if (context.age_of(timed) > 2 * (packets_in_a_reply - 1)) context.send_to(long_gap, timed);
  }
};

struct hosts {
  struct reply {
    double ready_at;
    /// It goes back as the last packet, so that its age is the response time.
    sim::job command;
  };

  struct host {
    std::vector<reply> replies{};
    double busy_until = 0;
    std::uint32_t packets_sent = 0;
    bool is_in_line = false;
  };

  sim::duration service;
  std::vector<host> all;
  /// The hosts that have a packet to send, in turn.
  std::deque<std::uint32_t> line{};
  double last_slot = -1;
  double next_ready = never;

  void on_arrival(sim::node_context& context, sim::job command) {
    host& serving = all.at(command.get<header>().terminal);
    serving.busy_until = std::max(serving.busy_until, context.now()) + context.draw(service);
    serving.replies.push_back({serving.busy_until, command});
    next_ready = std::min(next_ready, serving.busy_until);
    context.set_timer(serving.busy_until - context.now());
  }

  void on_timer(sim::node_context& context, std::uint64_t /*tag*/) {
    const double now = context.now();
    if (std::exchange(last_slot, now) == now) return;
    if (next_ready <= now) admit_ready_hosts(now);
    if (!line.empty()) send_packet(context);
    if (!line.empty()) context.set_timer(1);
  }

  void admit_ready_hosts(double now) {
    next_ready = never;
    for (std::uint32_t index = 0; index < all.size(); ++index) {
      for (const reply& each : all[index].replies) {
        if (each.ready_at > now) {
          next_ready = std::min(next_ready, each.ready_at);
        } else if (!std::exchange(all[index].is_in_line, true)) {
          line.push_back(index);
        }
      }
    }
  }

  void send_packet(sim::node_context& context) {
    const std::uint32_t index = line.front();
    line.pop_front();
    host& sender = all[index];
    const bool is_last = ++sender.packets_sent == packets_in_a_reply;
    sim::job packet = is_last ? sender.replies.front().command : context.create();
    packet.set(header{index, sender.packets_sent});
    context.send(packet);
    if (is_last) {
      sender.replies.erase(sender.replies.begin());
      sender.packets_sent = 0;
    }
    sender.is_in_line = !sender.replies.empty() && sender.replies.front().ready_at <= context.now();
    if (sender.is_in_line) line.push_back(index);
  }
};

std::size_t read_size(sim::settings& keys, const char* key) {
  const std::uint64_t size = keys.count(key).value_or(0);
  if (size > 10'000) throw sim::setting_error(key, "a ring has at most 10000 terminals");
  return size;
}

sim::kind read_terminals(sim::settings& keys) {
  keys.require("thinking");
  const sim::duration thinking = keys.duration("thinking").value_or(1);
  const auto first = static_cast<std::uint32_t>(read_size(keys, "first"));
  return sim::custom(
      terminals{first, thinking, std::vector<std::optional<sim::job>>(read_size(keys, "size"))},
      {.name = "terminals", .endless = true});
}

sim::kind read_hosts(sim::settings& keys) {
  keys.require("service");
  const sim::duration service = keys.duration("service").value_or(1);
  return sim::custom(hosts{service, std::vector<hosts::host>(read_size(keys, "size"))},
                     {.name = "hosts"});
}

}  // namespace

int main(int argc, char** argv) {
  sim::kind_registry kinds;
  kinds.add("terminals", read_terminals);
  kinds.add("hosts", read_hosts);
  return sim::command_line(argc, argv, kinds);
}
