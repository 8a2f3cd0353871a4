#include "model/words.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <vector>

namespace tryst::sim::detail {
namespace {

/// What other simulators and the textbooks call things.
constexpr std::array<std::pair<std::string_view, std::string_view>, 10> synonyms{{
    {"capacity", "room"},
    {"deterministic", "constant"},
    {"duration", "until"},
    {"end", "until"},
    {"fcfs", "fifo"},
    {"lcfs", "lifo"},
    {"poisson", "exponential"},
    {"ps", "shared"},
    {"queue", "server"},
    {"station", "server"},
}};

/// Insertions, deletions, changes and swaps of neighbours (Damerau, 1964).
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + static_cast<std::size_t>(a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

std::size_t longest_shared_run(std::string_view a, std::string_view b) {
  std::size_t longest = 0;
  for (std::size_t start = 0; start + longest < a.size(); ++start) {
    while (start + longest < a.size() && b.find(a.substr(start, longest + 1)) != b.npos) ++longest;
  }
  return longest;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lowered(text);
  for (char& letter : lowered) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lowered;
}

std::string_view nearest(std::string_view word, std::span<const std::string_view> candidates) {
  constexpr std::size_t longest_compared = 64;
  constexpr std::size_t most_compared = 5000;
  const std::string wanted = lower_case(word.substr(0, longest_compared));
  for (const auto& [theirs, ours] : synonyms) {
    if (wanted == theirs &&
        std::find(candidates.begin(), candidates.end(), ours) != candidates.end())
      return ours;
  }
  std::string_view best;
  double best_score = 0;
  for (const std::string_view each : candidates.first(std::min(candidates.size(), most_compared))) {
    const std::string other = lower_case(each.substr(0, longest_compared));
    const auto longer = static_cast<double>(std::max(wanted.size(), other.size()));
    const double likeness = 1 - static_cast<double>(edit_distance(wanted, other)) / longer;
    // A shared stem catches `arrival_rate` for `interarrival`, and `exp` for `exponential`.
    const std::size_t run = longest_shared_run(wanted, other);
    const bool stem = run >= 5 || (run >= 3 && run == std::min(wanted.size(), other.size()));
    const double score = likeness >= 0.6 ? 1 + likeness
                         : stem          ? static_cast<double>(run) / longer
                                         : 0;
    if (score > best_score) {
      best = each;
      best_score = score;
    }
  }
  return best;
}

std::string suggestion(std::string_view word, std::span<const std::string_view> candidates) {
  if (const std::string_view near = nearest(word, candidates); !near.empty()) {
    return fmt::format("; did you mean '{}'?", near);
  }
  if (candidates.empty() || candidates.size() > 16) return {};
  return fmt::format("; the choices are {}", fmt::join(candidates, ", "));
}

std::size_t width_of(std::string_view text) {
  // fmt knows which letters are wide, and shows it in the padding that it adds.
  const std::size_t room = 2 * text.size();
  return room == 0 ? 0 : room - (fmt::formatted_size("{:<{}}", text, room) - text.size());
}

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace tryst::sim::detail
