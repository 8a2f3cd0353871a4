// Protocols written as a user would, on the public interface.
#pragma once

#include <tryst/sim.hpp>
#include <tryst/sim/protocol.hpp>

#include "protocols/registry.hpp"

namespace testing {

/// The fixture of a test that adds protocols. Other tests loop over all that there are.
struct adding_protocols {
  adding_protocols() = default;
  adding_protocols(const adding_protocols&) = delete;
  adding_protocols& operator=(const adding_protocols&) = delete;
  ~adding_protocols() { tryst::sim::detail::forget_added_protocols(); }
};

/// Registers the protocol under a name that no other has, and returns that.
template <class Protocol, class... Arguments>
std::string registered(Arguments... arguments) {
  std::string name = "own-" + std::to_string(tryst::sim::protocols().size());
  tryst::sim::add_protocol<Protocol>(name, arguments...);
  return name;
}

inline std::string registered(std::function<void(tryst::sim::logical_process&)> body) {
  std::string name = "own-" + std::to_string(tryst::sim::protocols().size());
  tryst::sim::add_protocol(name, std::move(body));
  return name;
}

inline void send_lower_bounds(tryst::sim::logical_process& self) {
  for (tryst::sim::output_link& out : self.outputs()) out.send_null(out.lower_bound());
}

inline void textbook(tryst::sim::logical_process& self) {
  while (!self.finished()) {
    send_lower_bounds(self);
    self.receive();
    self.process();
  }
}

/// Waits in one ALT for input and for room, and sends nulls only when it has sent its jobs.
inline void by_one_alt(tryst::sim::logical_process& self) {
  while (!self.finished()) {
    const bool has_sent = self.try_flush();
    if (has_sent) send_lower_bounds(self);
    self.try_receive() && has_sent ? static_cast<void>(self.process()) : self.wait();
  }
}

/// A `recover` that raises the clocks of the processes that wait for input.
inline void raise_waiting(tryst::sim::stall& all) {
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (all[index].state() != tryst::sim::logical_process::activity::awaiting_input) continue;
    for (const auto& in : all[index].inputs()) all.raise_clock(in, all.lower_bound(in));
  }
}

}  // namespace testing
