// A network as boxes and arrows, few enough to take in.
#pragma once

#include "model/model_data.hpp"

namespace tryst::sim::detail {

struct diagram {
  struct vertex {
    std::string label;
    /// `source`, `station`, `relay` or `sink`.
    std::string_view role;
    std::string note{};
    /// `none` if the run has only one.
    std::uint32_t processor = none;
    /// A source or sink that is not drawn leads to or from it.
    bool is_fed = false;
    bool drains = false;
    /// The centre and the size, in pixels.
    double x = 0;
    double y = 0;
    double width = 0;
    double height = 0;
  };

  struct edge {
    std::uint32_t from;
    std::uint32_t to;
    /// As in SVG.
    std::string path{};
  };

  /// Adds an edge, unless there is one or an end is not drawn.
  void connect(std::uint32_t from, std::uint32_t to);
  /// `none` if there is none.
  std::uint32_t edge_between(std::uint32_t from, std::uint32_t to) const;
  bool is_dense() const noexcept { return vertices.size() > 40 || edges.size() > 60; }

  std::vector<vertex> vertices;
  std::vector<edge> edges;
  /// By node or by processor: its vertex, or `none`.
  std::vector<std::uint32_t> vertex_of;
  /// Says what has been left out or merged.
  std::string caption;
  double width = 0;
  double height = 0;

 private:
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> edge_indices_;
};

/// What Graphviz has answered to each question, since the runs on one page mostly ask the same.
using known_layouts = std::map<std::string, std::string>;

/// Each node, or if they are too many each group, or each processor.
diagram draw_network(const model_data& model, const result& run, known_layouts& layouts);

struct recording;
diagram draw_processors(const result& run, const recording& kept, known_layouts& layouts);

/// Gives the vertices and edges their places.
void lay_out(diagram& drawn, known_layouts& known);

}  // namespace tryst::sim::detail
