#pragma once

#include <iosfwd>
#include <tryst/sim/check.hpp>
#include <tryst/sim/result.hpp>

namespace tryst::sim {

struct adhoc_result;
struct comparison;
struct prediction;

/// What `tryst run`, `check`, `compare` and `adhoc` print.
void write_text(std::ostream& out, const result& run);
void write_text(std::ostream& out, const check_result& checked);
void write_text(std::ostream& out, const comparison& compared);
void write_text(std::ostream& out, const adhoc_result& run);

/// What they print with `--json`.
void write_json(std::ostream& out, const result& run);
void write_json(std::ostream& out, const check_result& checked);
void write_json(std::ostream& out, const comparison& compared);
void write_json(std::ostream& out, const adhoc_result& run);

/// The figures by interval, one to a row.
void write_csv(std::ostream& out, const result& run);

/// What `tryst adhoc --feed` prints: one line of JSON, or rows of CSV. The prediction of time 0,
/// which is the first, has the header.
void write_json(std::ostream& out, const prediction& made);
void write_csv(std::ostream& out, const prediction& made);

/// One page that needs no network, with a replay of each run that has a recording.
void write_html(std::ostream& out, const model& network, const result& run);
void write_html(std::ostream& out, const model& network, const comparison& compared);

/// A run's recording, as a table of sentences, or as a timeline that Perfetto opens.
void write_steps(std::ostream& out, const result& run);
void write_perfetto(std::ostream& out, const result& run);

/// The network in Graphviz's DOT language. Large groups are drawn as one node.
void write_dot(std::ostream& out, const model& network);

}  // namespace tryst::sim
