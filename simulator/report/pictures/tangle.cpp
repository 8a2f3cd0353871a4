#include "report/pictures/tangle.hpp"

#include <algorithm>

namespace tryst::sim::detail {
namespace {

/// By vertex: the indices of the arrows that leave it.
std::vector<std::vector<std::size_t>> arrows_leaving(const arrow_list& arrows) {
  std::vector<std::vector<std::size_t>> leaving;
  for (std::size_t index = 0; const auto& [from, to] : arrows) {
    leaving.resize(std::max<std::size_t>(leaving.size(), std::max(from, to) + 1));
    leaving[from].push_back(index++);
  }
  return leaving;
}

/// By vertex: its place in an order in which only the arrows that close cycles point backwards.
std::vector<std::size_t> depth_first_places(const arrow_list& arrows) {
  std::vector<std::vector<std::size_t>> untried = arrows_leaving(arrows);
  std::vector<std::size_t> places(untried.size());
  std::vector<bool> met(untried.size());
  std::size_t next_place = untried.size();
  for (std::uint32_t root = 0; root < untried.size(); ++root) {
    if (met[root]) continue;
    met[root] = true;
    for (std::vector<std::uint32_t> path{root}; !path.empty();) {
      std::vector<std::size_t>& own = untried[path.back()];
      if (own.empty()) {
        places[path.back()] = --next_place;
        path.pop_back();
        continue;
      }
      const std::uint32_t to = arrows[own.back()].second;
      own.pop_back();
      if (!met[to]) path.push_back(to);
      met[to] = true;
    }
  }
  return places;
}

}  // namespace

bool is_tangled(const arrow_list& arrows) {
  constexpr std::size_t most_bends = 1200;
  constexpr std::size_t most_arrows = 2500;
  if (arrows.size() > most_arrows) return true;
  const std::vector<std::size_t> places = depth_first_places(arrows);
  std::vector<std::pair<std::size_t, std::size_t>> forward;
  for (const auto& [from, to] : arrows) {
    if (from != to) forward.emplace_back(std::minmax(places[from], places[to]));
  }
  std::sort(forward.begin(), forward.end());
  std::vector<std::size_t> layers(places.size());
  std::vector<std::size_t> degrees(places.size());
  for (const auto& [from, to] : forward) {
    layers[to] = std::max(layers[to], layers[from] + 1);
    ++degrees[from];
    ++degrees[to];
  }
  // An arrow that a tree would not need counts as a bend, since it may cross others. A vertex with
  // one arrow can stand next to its neighbour.
  std::size_t length = 0;
  for (const auto& [from, to] : forward)
    length += degrees[from] == 1 ? 1 : layers[to] - layers[from];
  const auto unused = static_cast<std::size_t>(std::count(degrees.begin(), degrees.end(), 0U));
  return length > most_bends + places.size() - unused;
}

std::vector<bool> spanning_arrows(const arrow_list& arrows) {
  const std::vector<std::vector<std::size_t>> leaving = arrows_leaving(arrows);
  std::vector<bool> spans(arrows.size());
  std::vector<bool> met(leaving.size());
  for (std::uint32_t root = 0; root < leaving.size(); ++root) {
    if (met[root]) continue;
    met[root] = true;
    std::vector<std::uint32_t> reached{root};
    for (std::size_t next = 0; next < reached.size(); ++next) {
      for (const std::size_t index : leaving[reached[next]]) {
        const std::uint32_t to = arrows[index].second;
        if (met[to]) continue;
        met[to] = spans[index] = true;
        reached.push_back(to);
      }
    }
  }
  return spans;
}

}  // namespace tryst::sim::detail
