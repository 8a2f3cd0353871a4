#include "simulator/support/random_network.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "model/keywords.hpp"
#include "simulator/support/dice.hpp"
#include "statistics/figures.hpp"

namespace testing {
namespace {

using namespace tryst::sim;

class generator : dice {
 public:
  generator(std::uint64_t seed, bool feeds_forward) : dice(seed), feeds_forward_(feeds_forward) {}

  model_file make() {
    model_file made{model(), {.seed = below(1000), .resolution = chance(70) ? 1 : 0.25}};
    const bool cyclic = chance(60) && !feeds_forward_;
    const std::size_t count = 2 + below(9);
    // Copies are made only where no cycle can multiply them.
    const std::size_t in_cycles = cyclic ? 1 + below(count) : 0;
    std::vector<nodes> inner;
    for (std::size_t index = 0; index < count; ++index) {
      const routing route = index >= in_cycles && chance(30) ? routing::all
                            : chance(30)                     ? routing::alternate
                                                             : routing::random;
      node_options options{route};
      if (chance(30)) options.processor = below(4);
      const std::string name = fmt::format("n{}", index);
      inner.push_back(chance(12) ? made.model.add(name, 2 + below(2), any_kind(), options)
                                 : made.model.add(name, any_kind(), options));
    }
    inner.push_back(made.model.add("out", sink{}));
    for (const char* job_class : {"a", "b"}) {
      const nodes from = made.model.add(job_class, any_source(job_class));
      for (std::size_t left = 1 + below(2); left > 0; --left)
        made.model.link(from, inner[below(count)], any_link());
    }
    for (std::size_t from = 0; from < count; ++from) {
      for (std::size_t left = chance(90) ? 1 + below(3) : 0; left > 0; --left) {
        const bool back = from < in_cycles && chance(45);
        made.model.link(inner[from], inner[back ? below(from + 1) : from + 1 + below(count - from)],
                        any_link());
      }
    }
    if (chance(25)) add_window(made.model, inner[below(count)], inner.back());
    if (chance(cyclic ? 85 : 40)) made.options.until = 10 + below(feeds_forward_ ? 400 : 60);
    if (chance(30)) made.options.warmup = number(9);
    return made;
  }

  /// Jobs keep coming, and go round many times. Most times are whole, though a tick is far less.
  model_file make_busy() {
    model_file made{model(),
                    {.until = 200 + number(200), .seed = below(1000), .resolution = 1 / 64.0}};
    const std::size_t count = 2 + below(7);
    std::vector<nodes> ring;
    while (ring.size() < count) {
      const std::string name = fmt::format("n{}", ring.size());
      ring.push_back(made.model.add(name, chance(15) ? 2 : 1, any_kind()));
    }
    for (std::size_t from = 0; from < count; ++from) {
      for (std::size_t left = 1 + below(3); left > 0; --left) {
        const std::size_t to = left == 1 ? (from + 1) % count : below(count);
        made.model.link(ring[from], ring[to], {.delay = to <= from ? 1 / 64.0 : 0, .weight = 20});
      }
    }
    made.model.link(ring[below(count)], made.model.add("out", sink{}), {.weight = 1});
    for (const char* job_class : {"a", "b"}) {
      const source feed{.interarrival = 5 + number(10), .job_class = job_class};
      made.model.link(made.model.add(job_class, feed), ring[below(count)]);
    }
    return made;
  }

  /// Links that lead back take time, so the model is always valid.
  model_file make_large(std::size_t size) {
    model_file made{
        model(),
        {.until = 8 + number(12), .seed = below(1000), .resolution = chance(50) ? 1 : 1e-3}};
    const bool is_plain = chance(50);
    std::vector<nodes> groups;
    for (const std::size_t count = 1 + below(3); groups.size() < count;) {
      const kind what = !is_plain    ? any_kind()
                        : chance(50) ? kind(server{.service = any_duration(), .jobs = below(4)})
                                     : kind(delay{any_duration(), below(9)});
      groups.push_back(made.model.add(fmt::format("g{}", groups.size()), size, what,
                                      {chance(20) ? routing::alternate : routing::random}));
    }
    const nodes out = made.model.add("out", sink{});
    for (const char* name : {"a", "b"}) {
      const nodes feeds = made.model.add(name, size, any_source(is_plain ? "default" : name));
      const nodes fed = groups[below(groups.size())];
      for (std::size_t index = 0; index < size; ++index) made.model.link(feeds[index], fed[index]);
    }
    for (std::size_t from = 0; from < groups.size(); ++from) {
      if (chance(50)) made.model.link(groups[from], out);
      for (std::size_t left = 1 + below(2); left > 0; --left) {
        const std::size_t to = below(groups.size());
        const link_options how{.delay = number(2) + (to <= from ? 1 : 0)};
        if (chance(30)) {
          made.model.link(groups[from], groups[to], how);
          continue;
        }
        const std::size_t step = below(3);
        for (std::size_t index = 0; index < size; ++index)
          made.model.link(groups[from][index], groups[to][(index + step) % size], how);
      }
    }
    if (chance(30)) made.options.warmup = number(5);
    if (chance(20)) made.options.interval = 1 + number(4);
    return made;
  }

 private:
  /// A gate with a round of nodes. Unless it must feed forward, those may lose or reorder jobs.
  void add_window(model& into, nodes feeder, nodes out) {
    const nodes window = into.add("window", gate{1 + below(4)});
    if (chance(50)) into.link(feeder, window, any_link());
    nodes last = window;
    for (std::size_t left = below(4); left > 0; --left) {
      const kind what =
          !feeds_forward_ && chance(30) ? any_kind()
          : chance(40)
              ? kind(server{.service = any_duration(), .jobs = below(8) / 7, .job_class = "a"})
          : chance(80) ? kind(delay{.service = any_duration(), .in_order = left > 1 || chance(30)})
                       : kind(merge{});
      const bool delivers = chance(25);
      const nodes next =
          into.add(fmt::format("w{}", left), what, {delivers ? routing::all : routing::random});
      into.link(std::exchange(last, next), next, {.delay = number(2)});
      if (delivers) into.link(next, out);
    }
    into.link(last, window, {.delay = number(3), .release = true});
    into.link(into.add("sender", any_source("a")), window);
  }

  kind any_source(const char* job_class) {
    source made{.job_class = job_class};
    if (chance(30)) {
      made.times.emplace();
      for (double time = 0; made.times->size() < 15;) made.times->push_back(time += number(4));
      return made;
    }
    made.jobs = below(feeds_forward_ ? 300 : 25);
    if (chance(10)) {
      made.steps = {{number(3), 10, 30}, {0.1, number(2) / 10, 0.05}};
      return made;
    }
    made.interarrival = any_duration();
    if (chance(20)) made.start = number(5);
    if (chance(20)) made.bursts = {3, any_duration()};
    return made;
  }

  kind any_kind() {
    const std::size_t which = below(12);
    if (which < 3) return server{.service = any_duration(), .jobs = below(3), .job_class = "a"};
    if (which < 6) return any_server();
    if (which < 8) return delay{any_duration(), below(3), "b", chance(25)};
    if (which < 10) return merge{};
    if (which < 11 || feeds_forward_) return join{};
    return any_custom_kind();
  }

  kind any_server() {
    server made{.service = any_duration(),
                .servers = 1 + below(2),
                .discipline = static_cast<discipline>(below(4))};
    if (feeds_forward_) made = {.service = made.service};
    if (made.discipline == discipline::priority) made.priorities = {"b"};
    if (chance(feeds_forward_ ? 70 : 30)) made.room = made.servers + below(4);
    if (chance(30)) made.service_by_class.emplace("b", any_duration());
    return made;
  }

  link_options any_link() {
    link_options made{.delay = chance(60) ? 0 : number(4)};
    if (chance(10)) made.weight = 0;
    return made;
  }

  bool feeds_forward_;
};

}  // namespace

model_file random_network(std::uint64_t seed) {
  return first_valid(generator(seed, false), &generator::make);
}
model_file random_feed_forward(std::uint64_t seed) {
  return first_valid(generator(seed, true), &generator::make);
}
model_file random_busy_network(std::uint64_t seed) {
  return first_valid(generator(seed, false), &generator::make_busy);
}

model_file random_large_network(std::uint64_t seed, std::size_t size) {
  return generator(seed, false).make_large(size);
}

std::uint64_t network_count(std::uint64_t usual) {
  const char* const given = std::getenv("TRYST_NETWORKS");
  return given != nullptr ? std::stoull(given) : usual / TRYST_SLOWDOWN;
}

std::string difference(const result& a, const result& b) {
  if (a.events != b.events) return fmt::format("events: {} and {}", a.events, b.events);
  if (a.digest != b.digest) return "digest";
  if (a.end_time != b.end_time) return fmt::format("end_time: {} and {}", a.end_time, b.end_time);
  if (a.in_transit != b.in_transit) return "in_transit";
  const gridlock none{-1};
  if (a.gridlock.value_or(none).time != b.gridlock.value_or(none).time ||
      a.gridlock.value_or(none).nodes != b.gridlock.value_or(none).nodes) {
    return "gridlock";
  }
  for (std::size_t index = 0; index < a.nodes.size(); ++index) {
    const node_result& mine = a.nodes[index];
    const node_result& theirs = b.nodes.at(index);
    if (!std::ranges::equal(mine.by_interval, theirs.by_interval, {}, &time_series::values,
                            &time_series::values))
      return mine.name + " by interval";
    for (const detail::figure& each : detail::figures_of(mine)) {
      if (each.only_if != nullptr && !(theirs.has.*each.only_if)) continue;
      bool same = each.of(mine) == each.of(theirs);
      for (std::size_t part = 0; part < mine.by_class.size() && each.is_by_class(); ++part) {
        same =
            same && each.of_class(mine.by_class[part]) == each.of_class(theirs.by_class.at(part));
      }
      if (!same) return fmt::format("{}.{}", mine.name, each.name);
    }
  }
  const auto same = [](const estimate& x, const estimate& y) {
    return x.mean == y.mean && x.half_width == y.half_width;
  };
  return std::equal(a.estimates.begin(), a.estimates.end(), b.estimates.begin(), b.estimates.end(),
                    same)
             ? ""
             : "estimates";
}

std::string describe(const run_options& options) {
  return fmt::format(
      "{}, {} nulls, {} detection, {} grain, capacity {}, {} on {}s", options.protocol,
      detail::word_for(options.nulls, detail::null_rule_words),
      detail::word_for(options.detection, detail::detection_words),
      options.grain ? detail::word_for(*options.grain, detail::grain_words) : "default",
      static_cast<int>(options.capacity), options.processors,
      detail::word_for(options.host, detail::host_words));
}

}  // namespace testing
