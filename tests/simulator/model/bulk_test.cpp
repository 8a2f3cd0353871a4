// The scans and relaxation by themselves, on cases worked out by hand, in any number of chunks.
#include <doctest/doctest.h>

#include "nodes/arrays/single_server.hpp"
#include "nodes/arrays/summed_timetable.hpp"
#include "protocols/recurrence/merge.hpp"
#include "random/draws.hpp"

namespace {

using namespace tryst::sim;
using namespace detail;
using ticks = std::vector<tick>;

/// Takes its chunks in turn.
struct group_of final : worker_group {
  group_of(std::size_t count, const vector_kernels& kernels, buffer_pool& buffers)
      : worker_group(kernels, buffers) {
    size_ = count;
  }
};

void with_each_group(const std::function<void(worker_group&)>& test) {
  for (const vector_kernels* kernels : usable_kernels()) {
    for (std::size_t count = 1; count <= 10; ++count) {
      INFO(count, " chunks, ", std::string(kernels->name));
      buffer_pool pool;
      group_of workers(count, *kernels, pool);
      test(workers);
    }
  }
}

ticks serve(worker_group& workers, const ticks& arrivals, const ticks& services,
            std::optional<std::uint64_t> room = {}, const ticks& pending = {},
            const ticks& guessed = {}) {
  ticks departs(arrivals.size());
  server_batch batch{workers,  workers.split(arrivals.size()), arrivals.data(), departs.data(), 0,
                     last_tick};
  const std::unique_ptr<single_server> server =
      room ? relax_departures(std::move(batch), *room) : scan_departures(std::move(batch));
  const auto draw = [&](chunk own, tick* out) {
    std::copy_n(&services[own.first], own.size(), out + own.first);
    return 4;
  };
  server->guess(draw, guessed);
  REQUIRE(server->settle(pending));
  return departs;
}

job_queue jobs_at(const ticks& times, std::uint64_t first_id, buffer_pool& pool) {
  job_queue jobs;
  for (const tick each : times) jobs.push(pool, each, job_columns::job_of(first_id++, 0, 0, 0));
  return jobs;
}

TEST_CASE("a scan gives a queue's departures, and sums a chunk up in two numbers") {
  const ticks arrivals{1, 3, 4, 12, 13};
  const ticks services{4, 2, 1, 3, 2};
  with_each_group([&](worker_group& workers) {
    CHECK(serve(workers, arrivals, services) == ticks{5, 7, 8, 15, 17});
    ticks departs(5);
    CHECK(workers.vectors.departures(arrivals.data(), services.data(), 5, departs.data()) == 12);
    CHECK(departs.back() == 17);
  });
}

TEST_CASE("a merge is cut at a rank, and the earlier run wins ties") {
  with_each_group([](worker_group& workers) {
    const job_queue x = jobs_at({1, 4, 4, 9}, 10, workers.pool);
    const job_queue y = jobs_at({2, 4, 7}, 20, workers.pool);
    const std::array runs{x.jobs(), y.jobs()};
    CHECK(cut_at_rank(runs, 4) == std::vector<std::size_t>{3, 1});
    const job_queue all = merged(runs, workers);
    CHECK(ticks(all.jobs().id(), all.jobs().id() + all.size()) ==
          ticks{10, 20, 11, 12, 21, 22, 13});
  });
}

TEST_CASE("a sort keeps the order of ties, even among times that span the whole clock") {
  with_each_group([](worker_group& workers) {
    const job_queue jobs = jobs_at({last_tick, 5, 0, last_tick, 5, 7, 0}, 0, workers.pool);
    const job_queue all = sorted(jobs.jobs(), workers);
    CHECK(ticks(all.jobs().id(), all.jobs().id() + all.size()) == ticks{2, 6, 1, 4, 5, 0, 3});
  });
}

TEST_CASE("a gap that an idle period interrupts resumes after it") {
  const source settings{.interarrival = 2,
                        .bursts = bursts{sequence({5, 3, 4}), sequence({10, 20})}};
  with_each_group([&](worker_group& workers) {
    timetable coming(settings, 1, timebase(1));
    ticks times(6, coming.next([](std::uint64_t) { return 2; }));
    CHECK(coming.next_many(std::span(times).subspan(1), never, workers) == 5);
    CHECK(times == ticks{2, 4, 16, 18, 40, 42});
  });
}

TEST_CASE("running sums give the same times, and where the source stands at a horizon") {
  const source settings{.interarrival = 2,
                        .bursts = bursts{sequence({5, 3, 4}), sequence({10, 20})}};
  const auto gap = [](std::uint64_t) { return 2; };
  with_each_group([&](worker_group& workers) {
    timetable coming(settings, 1, timebase(1));
    REQUIRE(coming.next(gap) == 2);
    summed_timetable summed(coming);
    CHECK(summed.look_ahead(5, workers) == 42);
    const timetable_step step = summed.take(30);
    CHECK(ticks{step.last, step.next} == ticks{18, 40});
    ticks times(step.count);
    summed.fill(times, workers);
    CHECK(times == ticks{2, 4, 16, 18});
    coming.skip(step);
    CHECK(coming.next(gap) == 42);
  });
}

TEST_CASE("sums of draws are right wherever they were first drawn") {
  const duration length = exponential(1000);
  const sampler draws(length, {7, purpose::service}, timebase(1));
  with_each_group([&](worker_group& workers) {
    draw_sums sums(draws);
    // Before, after, all round, and far from those that it has.
    for (const auto& [first, count] :
         {std::pair{500U, 90U}, {470U, 40U}, {560U, 200U}, {3U, 2000U}, {9000U, 5U}}) {
      REQUIRE(sums.cover(first, count, workers));
      tick sum = 0;
      for (std::size_t at = 0; at < count; ++at)
        REQUIRE(sums.sum(at + 1) == (sum += draws[first + at]));
    }
  });
}

TEST_CASE("a full server drops arrivals, and a departure comes first in a tie") {
  with_each_group([](worker_group& workers) {
    CHECK(serve(workers, {0, 1, 2, 3, 4, 5, 6, 7, 20}, ticks(9, 3), 2) ==
          ticks{3, 6, never, 9, never, never, 12, never, 23});
  });
}

TEST_CASE("two runs of a server with no queue may never agree, though both idle") {
  const ticks arrivals{0, 2, 4, 6, 8, 10, 12, 14, 16};
  with_each_group([&](worker_group& workers) {
    CHECK(serve(workers, arrivals, ticks(9, 3), 1) ==
          ticks{3, never, 7, never, 11, never, 15, never, 19});
    const ticks from_busy{never, 5, never, 9, never, 13, never, 17, never};
    CHECK(serve(workers, arrivals, ticks(9, 3), 1, {1}, {1}) == from_busy);
    CHECK((workers.reruns > 0) == (workers.size() > 1));
    CHECK(serve(workers, arrivals, ticks(9, 3), 1, {1}, {}) == from_busy);
  });
}

TEST_CASE("draws made across streams have the bits of those made one by one") {
  std::array<std::uint64_t, 32> keys{};
  std::array<std::uint64_t, 32> numbers{};
  for (std::size_t at = 0; at < keys.size(); ++at) {
    keys[at] = mix(at + 1);
    numbers[at] = mix(keys[at]) >> (2 * at);
  }
  for (const vector_kernels* kernels : usable_kernels()) {
    std::array<std::uint64_t, 32> bits{};
    std::array<double, 32> lengths{};
    kernels->bits_across(purpose::routing, keys.data(), numbers.data(), 29, bits.data());
    kernels->exponentials_across(purpose::service, keys.data(), numbers.data(), 29, lengths.data());
    for (std::size_t at = 0; at < 29; ++at) {
      CHECK(bits[at] == random_stream{keys[at], purpose::routing}.bits(numbers[at]));
      CHECK(lengths[at] == random_stream{keys[at], purpose::service}.exponential(numbers[at]));
    }
  }
}

TEST_CASE("draws made in vectors of any width have the bits of those made one by one") {
  const random_stream stream{0x0123456789abcdefU, purpose::service};
  for (const vector_kernels* kernels : usable_kernels()) {
    for (const std::uint64_t first : {0UL, 5UL, (1UL << 33U) - 21}) {
      std::vector<std::uint64_t> bits(1100);
      draw_bits(*kernels, stream, first, bits);
      for (std::size_t at = 0; at < bits.size(); ++at) REQUIRE(bits[at] == stream.bits(first + at));
      for (const duration& length :
           {exponential(3).shifted(0.5), exponential(1e-6), exponential(1e12), uniform(0, 2),
            sequence({0, 1.5}), duration(4)}) {
        const timebase time(1e-6);
        ticks drawn(1100);
        const tick most = sampler(length, stream, time).fill(*kernels, first, drawn);
        for (std::size_t at = 0; at < drawn.size(); ++at)
          REQUIRE(drawn[at] ==
                  to_ticks(length, distribution_of(length).draw(stream, first + at), time));
        CHECK(most >= *std::max_element(drawn.begin(), drawn.end()));
      }
    }
  }
}

}  // namespace
