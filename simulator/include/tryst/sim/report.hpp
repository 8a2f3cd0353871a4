#pragma once

#include <iosfwd>
#include <tryst/sim/check.hpp>
#include <tryst/sim/result.hpp>

namespace tryst::sim {

/// What `tryst run` and `tryst check` print.
void write_text(std::ostream& out, const result& run);
void write_text(std::ostream& out, const check_result& checked);

/// What they print with `--json`.
void write_json(std::ostream& out, const result& run);
void write_json(std::ostream& out, const check_result& checked);

/// The network in Graphviz's DOT language. Large groups are drawn as one node.
void write_dot(std::ostream& out, const model& network);

}  // namespace tryst::sim
