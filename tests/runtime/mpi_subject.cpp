// What mpirun_test.sh runs on several ranks. The argument names the case.
#include <mpi.h>

#include <csignal>
#include <iostream>
#include <numeric>
#include <thread>
#include <tryst/ranks.hpp>
#include <tryst/tryst.hpp>

namespace {

using namespace std::chrono_literals;
using block = std::vector<long>;

/// Each rank passes large and small blocks to the next, from a second processor, by send guards.
void exchange(const tryst::ranks& all) {
  const auto in = all.link_from<block>((all.own() + all.size() - 1) % all.size(), "blocks");
  const auto out = all.link_to<block>((all.own() + 1) % all.size(), "blocks");
  constexpr long count = 20;
  long sum = 0;
  const auto add = [&](const block& got) { sum = std::accumulate(got.begin(), got.end(), sum); };
  tryst::processor second;
  tryst::placed_par(tryst::on(second, [&] {
    for (long sent = 0, got = 0; sent < count || got < count;) {
      tryst::alt(
          tryst::on_send(out, block(sent % 2 == 0 ? 1 : 100'000, sent), [&] { ++sent; })
              .when(sent < count),
          tryst::on_receive(in, [&](const block& each) { add(each), ++got; }).when(got < count));
    }
  }));
  if (all.own() == 0) std::cout << "sum " << sum << '\n';
}

void deadlock(const tryst::ranks& all) {
  all.link_to<void>((all.own() + 1) % all.size(), "ring").send();
}

void fail(const tryst::ranks& all) {
  if (all.own() == 2) throw std::runtime_error("out of tea");
  tryst::sleep_for(1h);
}

/// Rank 1 computes for longer than TRYST_RANK_TIMEOUT. Rank 2 then falls silent.
void vanish(const tryst::ranks& all) {
  if (all.own() == 0) {
    all.link_from<void>(2, "awake").receive();
    std::cout << "all are still in reach" << std::endl;
    all.link_to<void>(2, "go").send();
  } else if (all.own() == 1) {
    std::this_thread::sleep_for(3s);
    all.link_to<void>(2, "done").send();
  } else {
    all.link_from<void>(1, "done").receive();
    all.link_to<void>(0, "awake").send();
    all.link_from<void>(0, "go").receive();
    std::raise(SIGSTOP);
  }
}

void attempt(tryst::ranks& all, void (*body)(const tryst::ranks&)) {
  try {
    all.run([&] { body(all); });
  } catch (const std::exception& error) {
    if (all.own() == 0) std::cout << error.what() << '\n';
  }
}

}  // namespace

int main(int argc, char** argv) {
  const std::string name = argc > 1 ? argv[1] : "";
  int granted = 0;
  if (name == "own_mpi") MPI_Init_thread(&argc, &argv, MPI_THREAD_MULTIPLE, &granted);
  try {
    tryst::ranks all;
    if (name == "vanish") attempt(all, vanish);
    for (const auto body : {deadlock, fail, exchange}) attempt(all, body);
  } catch (const tryst::usage_error& error) {
    std::cout << error.what() << '\n';
  }
  if (name == "own_mpi") MPI_Finalize();
}
