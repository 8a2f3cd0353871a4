// Models that no rank holds whole, against the same models on one rank.
#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <tryst/sim.hpp>

#include "experiment/shared_model.hpp"
#include "simulator/support/random_network.hpp"
#include "simulator/support/thread_cluster.hpp"
#include "simulator/support/ways.hpp"

namespace {

using namespace tryst::sim;
using namespace testing;

/// This rank's part of any model, however small, built as the reader of a file would.
model part_of(const model& whole, detail::cluster& ranks, bool by_group) {
  const detail::model_data& all = whole.data();
  std::vector<std::uint32_t> stripes;
  for (const detail::group_entry& each : all.groups) {
    if (stripes.empty() || (by_group && each.count > 1)) stripes.push_back(0);
    stripes.back() += each.count;
  }
  model made(all.name);
  detail::model_data& own = made.data();
  own.part.emplace(ranks, detail::node_division(stripes, ranks.size));
  const auto kind_of = [&](detail::node_id id) {
    return *std::ranges::find(all.kinds, all.nodes[id].what,
                              [](const kind& each) { return &each.base(); });
  };
  for (const detail::group_entry& each : all.groups) {
    const node_options first{all.nodes[each.first].route};
    const nodes added = each.indexed ? made.add(each.name, each.count, kind_of(each.first), first)
                                     : made.add(each.name, kind_of(each.first), first);
    for (std::uint32_t at = 1; at < each.count; ++at)
      made.set(added[at], kind_of(each.first + at), {all.nodes[each.first + at].route});
  }
  own.part->end_nodes(own);
  for (const detail::link_entry& each : all.links) own.part->add_link(own, each);
  own.terms = all.terms;
  own.terms_from = all.terms_from;
  return made;
}

/// Empty if the model cannot be run in parts.
std::optional<result> run_in_parts(const model& whole, const run_options& options,
                                   std::uint32_t ranks, const monitor& wishes = {}) {
  try {
    return on_ranks(ranks, [&](monitor& watcher) {
      watcher.checkpoint = wishes.checkpoint;
      return run(part_of(whole, *watcher.world, options.seed % 2 == 0), options, watcher);
    });
  } catch (const detail::needs_whole_model&) {
    return std::nullopt;
  }
}

/// Those that a model in parts must give too, word for word.
std::string warnings_of_any_part(const result& run) {
  std::string kept;
  for (const std::string& each : run.warnings) {
    const auto is_in = [&](const char* words) { return each.find(words) != each.npos; };
    if (std::ranges::none_of(std::array{"a load of", "on duty", "that it passed", "gridlock"},
                             is_in))
      kept += each + '\n';
  }
  return kept;
}

run_options way_at_processor_grain(run_options options, std::mt19937_64& random) {
  std::vector<run_options> ways = every_live_protocol(options);
  std::erase_if(ways, [](const run_options& each) { return each.grain != grain::processor; });
  options = ways[random() % ways.size()];
  options.processors = static_cast<std::uint32_t>(1 + random() % 2);
  return options;
}

model_file some_network(std::uint64_t seed) {
  model_file file = seed % 5 == 0 ? random_large_network(seed, 12) : any_random_network(seed);
  file.options.until = file.options.until.value_or(60);
  return file;
}

TEST_CASE("slices give each node one owner, and cutting them again keeps it on its rank") {
  const std::vector<std::uint32_t> stripes{1, 1000, 7, 15'000'001};
  for (const std::uint32_t ranks : {1U, 3U, 4096U}) {
    const detail::node_division coarse(stripes, ranks);
    const detail::node_division fine = coarse.cut_again(16);
    std::uint64_t nodes = 0;
    for (std::uint32_t owner = 0; owner < fine.owners(); ++owner) {
      const detail::id_ranges own = fine.nodes_of(owner);
      nodes += own.size();
      REQUIRE(own.size() <= 15'002'000 / fine.owners() + 6);
      REQUIRE(std::ranges::all_of(own.ranges(), [&](const detail::id_ranges::range& each) {
        return fine.owner_of(each.first) == owner && fine.owner_of(each.end - 1) == owner &&
               coarse.owner_of(each.first) == owner / 16;
      }));
    }
    CHECK(nodes == 15'001'009);
  }
}

TEST_CASE("a model in parts has the result, the hash and the warnings of the whole") {
  std::uint64_t in_parts = 0;
  for (std::uint64_t seed = 0; seed < network_count(120); ++seed) {
    std::mt19937_64 random(seed);
    model_file file = some_network(7'000'000 + seed);
    if (seed % 3 == 0) file.options.interval = *file.options.until / 3;
    const run_options options = way_at_processor_grain(file.options, random);
    INFO("network ", seed, ": ", describe(options));
    const auto got = run_in_parts(file.model, options, 2 + static_cast<std::uint32_t>(seed % 3));
    if (!got) continue;
    ++in_parts;
    const result whole = run(file.model, sequentially(file.options));
    REQUIRE(difference(*got, whole) == "");
    REQUIRE(warnings_of_any_part(*got) == warnings_of_any_part(whole));
    const bool has_pins = std::ranges::any_of(
        file.model.data().nodes, [](const auto& each) { return each.processor != detail::none; });
    REQUIRE((has_pins || got->model_hash == whole.model_hash));
  }
  CHECK(in_parts > network_count(120) / 2);
}

TEST_CASE("parts refuse the models that the whole is refused for, and no others") {
  std::uint64_t refused = 0;
  for (std::uint64_t seed = 0; seed < network_count(240); ++seed) {
    std::mt19937_64 random(seed);
    model_file file = some_network(8'000'000 + seed);
    detail::model_data& data = file.model.data();
    detail::link_entry stray =
        data.links[static_cast<detail::link_id>(random() % data.links.size())];
    stray.to = static_cast<detail::node_id>(random() % data.nodes.size());
    stray.targets = 1;
    stray.delay = 0;
    data.links.add(stray, true);
    file.options.protocol = "window";
    const auto refuses = [&](const std::function<void()>& check) -> std::optional<bool> {
      try {
        check();
        return false;
      } catch (const model_error&) {
        return true;
      } catch (const detail::needs_whole_model&) {
        return std::nullopt;
      }
    };
    const std::optional<bool> in_parts = refuses([&] {
      on_ranks(3, [&](monitor& watcher) {
        const model part = part_of(file.model, *watcher.world, true);
        const detail::network checked(part.data(), file.options);
        return result();
      });
    });
    INFO("network ", seed);
    if (in_parts) REQUIRE(in_parts == refuses([&] { detail::network(data, file.options); }));
    refused += static_cast<std::uint64_t>(in_parts == true);
  }
  CHECK(refused > network_count(240) / 10);
}

/// A path in a folder of its own, which is removed with this.
struct scratch_checkpoint {
  scratch_checkpoint() { std::filesystem::create_directory(folder); }
  scratch_checkpoint(const scratch_checkpoint&) = delete;
  scratch_checkpoint& operator=(const scratch_checkpoint&) = delete;
  ~scratch_checkpoint() { std::filesystem::remove_all(folder); }

  std::filesystem::path folder =
      std::filesystem::temp_directory_path() / ("parts" + std::to_string(getpid()));
  std::string path = folder / "saved";
};

TEST_CASE("a checkpoint that some ranks wrote resumes on any others, whole or in parts") {
  for (std::uint64_t seed = 0; seed < network_count(24); ++seed) {
    const scratch_checkpoint saved;
    std::mt19937_64 random(seed);
    model_file file = some_network(9'000'000 + seed);
    if (seed % 2 == 0) file.options.interval = *file.options.until / 3;
    const result whole = run(file.model, sequentially(file.options));
    const auto leg = [&](std::uint32_t ranks, bool wants_parts, double seconds) {
      monitor wishes;
      wishes.checkpoint = {saved.path, seconds, true};
      const run_options options = way_at_processor_grain(file.options, random);
      std::optional<result> got;
      if (wants_parts) got = run_in_parts(file.model, options, ranks, wishes);
      return got ? *got : on_ranks(ranks, [&](monitor& watcher) {
        watcher.checkpoint = wishes.checkpoint;
        return run(file.model, options, watcher);
      });
    };
    INFO("network ", seed);
    const bool has_pins = std::ranges::any_of(
        file.model.data().nodes, [](const auto& each) { return each.processor != detail::none; });
    if (has_pins) continue;
    REQUIRE(difference(leg(static_cast<std::uint32_t>(1 + seed % 3), seed % 3 > 0, 0), whole) ==
            "");
    REQUIRE(difference(leg(4, true, 1e9), whole) == "");
    REQUIRE(difference(leg(1 + seed % 2, false, 1e9), whole) == "");
    REQUIRE(std::distance(std::filesystem::directory_iterator(saved.folder), {}) <= 1);
  }
}

TEST_CASE("a checkpoint of release 0.1 resumes in parts") {
  const std::filesystem::path stored = TRYST_STORED_FILES "/0.1";
  const scratch_checkpoint saved;
  std::filesystem::copy_file(stored / "checkpoint", saved.path);
  const model_file file = load((stored / "model.yaml").string());
  run_options options = file.options;
  options.protocol = "window";
  options.grain = grain::processor;
  const result got = on_ranks(3, [&](monitor& watcher) {
    watcher.checkpoint = {saved.path, 1e9, true};
    model part = part_of(file.model, *watcher.world, true);
    part.data().params = file.model.data().params;
    return run(part, options, watcher);
  });
  const result whole = run(file.model, file.options);
  CHECK(difference(got, whole) == "");
  CHECK(got.sync.real_messages < run_in_parts(file.model, options, 3)->sync.real_messages);
}

/// What `tryst-mpi run` would print as JSON, and whether the last rank held only a part.
std::pair<std::string, bool> print_shared(const std::string& text, std::uint32_t ranks,
                                          const load_options& flags = {}) {
  std::ostringstream printed;
  bool was_in_parts = false;
  on_ranks(ranks, [&](monitor& watcher) {
    detail::csv_store tables(nullptr);
    detail::shared_model shared(
        *watcher.world,
        [&](const detail::parting* part) { return parse_with(tables, text, "big", flags, part); },
        {.least_nodes = 100, .least_size = 100});
    watcher.sole_report = detail::sole_report::json;
    const result done = shared.run(watcher);
    if (watcher.world->rank == 0) write_json(printed, done);
    if (watcher.world->rank == ranks - 1) {
      const detail::link_list& links = shared.file().model.data().links;
      was_in_parts = links.ids().size() < links.size();
    }
    return result();
  });
  return {printed.str(), was_in_parts};
}

std::string between(const std::string& text, std::string_view from, std::string_view to) {
  const std::size_t start = text.find(from);
  return text.substr(start, text.find(to, start) - start);
}

constexpr std::string_view varied_model = R"(
params: {n: 1500}
nodes:
  in: {kind: source, count: n, interarrival: {dist: exponential, mean: 2 + i % 3}}
  desk: {kind: server, count: n, jobs: i % 2, service: {dist: exponential, mean: 0.5 + i / n}}
  spread: {kind: fork}
  out: {kind: sink}
links:
  - {path: "in[i] -> desk[i]", for: i in 0..n-1}
  - {path: "desk[i] -> desk[(i + 7) % n]", for: i in 0..n-1, probability: 0.2, delay: 0.3}
  - {path: "desk[*] -> spread", probability: 0.1, delay: 0.3}
  - {path: "desk[*] -> out", probability: rest}
  - spread -> desk[*]
run: {until: 4, interval: 2, protocol: window}
)";

TEST_CASE("a file that is read in parts prints the figures of the whole, a page at a time") {
  const std::string whole = print_shared(std::string(varied_model), 1).first;
  const std::pair<std::string, bool> got = print_shared(std::string(varied_model), 3);
  CHECK(got.second);
  for (const auto& ends : {std::pair("\"model_hash\"", "\"status\""),
                           {"\"end_time\"", "\"wall_"},
                           {"\"nodes\"", "\"sync\""}}) {
    CHECK(between(got.first, ends.first, ends.second) == between(whole, ends.first, ends.second));
  }
}

TEST_CASE("a run that needs the whole model reads it again, and says why") {
  const std::pair<std::string, bool> got =
      print_shared(std::string(varied_model), 2, {.run = {{"ranks", "1"}}});
  CHECK(!got.second);
  CHECK(got.first.find("whole model, because the run does not use every rank") != got.first.npos);
}

TEST_CASE("parts find an overload that comes from other parts") {
  // 200 sources, each with a rate of 0.01, feed a server that can take 1.6 jobs in a unit of time.
  const std::string text = R"(
nodes:
  in: {kind: source, count: 200, interarrival: {dist: exponential, rate: 0.01}}
  first: {kind: delay, count: 200, service: 1}
  last: {kind: server, service: 0.625}
links: ["in[*] -> first[*] -> last"]
run: {until: 1, protocol: window}
)";
  CHECK(print_shared(text, 3).first.find("'last' has a load of at least 1.25") != text.npos);
}

TEST_CASE("a mistake in every member is refused in parts as it is in the whole") {
  const std::string text = R"(
nodes: {desk: {kind: server, count: 300, service: 1}}
links: [{path: "desk[i] -> desk[i]", for: i in 0..299, probability: 0.5}]
run: {until: 1, protocol: window}
)";
  const auto refusal = [&](std::uint32_t ranks) {
    try {
      return print_shared(text, ranks).first;
    } catch (const model_error& error) {
      return std::string(error.what());
    }
  };
  CHECK(refusal(1).ends_with("and 297 more"));
  CHECK(refusal(4) == refusal(1));
}

}  // namespace
