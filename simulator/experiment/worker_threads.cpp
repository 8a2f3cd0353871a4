#include "experiment/worker_threads.hpp"

#include <future>
#include <thread>

#include "base/stopwatch.hpp"
#include "platform/platform.hpp"
#include "transport/hosting.hpp"
#include "transport/threads.hpp"

namespace tryst::sim::detail {

void run_on_threads(std::size_t count, std::size_t threads, monitor& watcher,
                    const std::function<delivery(std::size_t)>& work) {
  const auto stopping_on_error = [&](const auto& step) {
    try {
      return step();
    } catch (...) {
      watcher.stop = true;
      throw;
    }
  };
  require_threads(std::min(threads, count), "use fewer --cores");
  in_runtime([&] {
    channel<std::pair<std::size_t, delivery>> reports("reports");
    std::size_t begun = 0;
    // A run is a runtime of its own, and so needs a thread of its own.
    const auto worker = [&](std::size_t /*which*/) {
      while (begun < count && !watcher.stop) {
        const std::size_t index = begun++;
        reports.send(
            {index, blocking([&] { return stopping_on_error([&] { return work(index); }); })});
      }
    };
    const auto collector = [&] {
      std::map<std::size_t, delivery> early;
      std::size_t next = 0;
      for (auto report : reports) {
        for (early.insert(std::move(report)); early.contains(next); early.erase(next++))
          stopping_on_error(early[next]);
      }
    };
    par(collector, [&] {
      par_for(std::min(threads, count), worker);
      reports.close();
    });
  });
}

std::size_t runs_at_once(std::optional<std::uint32_t> cores, const run_options& each) {
  // Whole runs share the cores better than processors do, so `auto` takes only those left over.
  const bool is_one_thread =
      each.host == host::fibre || each.protocol == "sequential" || each.protocol == auto_protocol;
  const std::uint32_t threads = is_one_thread ? 1 : each.processors;
  return std::max(1U, cores.value_or(platform::usable_cores()) / std::max(threads, 1U));
}

bool supervise(monitor& outer, std::optional<double> seconds,
               const std::function<void(monitor&)>& body) {
  monitor inner;
  inner.record = outer.record;
  inner.world = outer.world;
  inner.overhead = outer.overhead;
  inner.is_for_reports = outer.is_for_reports;
  inner.keep_values = outer.keep_values;
  bool timed_out = false;
  // The body stays on this thread, which may be the only one that can call MPI.
  std::promise<void> done;
  std::jthread watchdog([&, ended = done.get_future()] {
    const stopwatch taken;
    while (!outer.stop && !timed_out &&
           ended.wait_for(std::chrono::milliseconds(20)) == std::future_status::timeout) {
      timed_out = seconds && taken.seconds() > *seconds;
      outer.time = inner.time.load();
      outer.events += inner.events.exchange(0);
    }
    inner.stop = true;
  });
  {
    const std::promise<void> broken_at_the_end = std::move(done);
    body(inner);
  }
  watchdog.join();
  return timed_out;
}

}  // namespace tryst::sim::detail
