// Runs models written as YAML, under the sequential protocol.
#pragma once

#include <doctest/doctest.h>

#include <string>
#include <tryst/sim/check.hpp>
#include <tryst/sim/file.hpp>
#include <tryst/sim/result.hpp>

namespace trial {

using tryst::sim::load_options;

tryst::sim::result simulate(const std::string& yaml, const load_options& options = {});
tryst::sim::check_result examine(const std::string& yaml, const load_options& options = {});

/// The jobs that reach a node, in order, such as `a#1@2 b#1@2.5`.
std::string arrivals(const std::string& yaml, const std::string& node,
                     const load_options& options = {});

/// The message with which the model, read as `m.yaml`, is refused before it runs; else empty.
std::string refusal(const std::string& yaml, const load_options& options = {});
/// The message with which its run stops; else empty.
std::string failure(const std::string& yaml, const load_options& options = {});

/// Compares equal to any text that contains it.
struct saying {
  std::string_view part;

  friend bool operator==(const std::string& text, const saying& wanted) {
    return text.find(wanted.part) != text.npos;
  }
};

doctest::String toString(const saying& wanted);  // NOLINT(readability-identifier-naming)

/// Compares equal to what differs by no more than this share of it.
inline doctest::Approx about(double value, double share = 1e-12) {
  return doctest::Approx(value).epsilon(share).scale(1e-9);
}

}  // namespace trial
