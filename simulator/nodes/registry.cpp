#include "base/text.hpp"
#include "nodes/readers.hpp"

namespace tryst::sim {

kind_registry::kind_registry() {
  add("source", detail::read_source);
  add("server", detail::read_server);
  add("delay", detail::read_delay);
  add("fork", [](settings&) { return fork{}; });
  add("merge", [](settings&) { return merge{}; });
  add("join", [](settings&) { return join{}; });
  add("gate", detail::read_gate);
  add("sink", [](settings&) { return sink{}; });
}

void kind_registry::add(std::string_view name, reader read) {
  readers_[detail::lower_case(name)] = std::move(read);
}

}  // namespace tryst::sim
