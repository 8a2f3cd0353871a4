#include <array>

#include "support.hpp"

namespace tryst::test {
namespace {

TEST_CASE("nobody leaves a phase of a barrier before everyone has finished it") {
  const host kind = each_host();
  std::array places{processor{kind}, processor{kind}};
  std::array<int, 5> phase_of{};
  barrier phases(phase_of.size());
  std::atomic<int> out_of_step = 0;
  run([&] {
    placed_par_for(places, phase_of.size(), [&](std::size_t i) {
      for (int phase = 1; phase <= 500; ++phase) {
        phase_of[i] = phase;
        phases.sync();
        for (const int other : phase_of) out_of_step += other != phase ? 1 : 0;
        phases.sync();
      }
    });
  });
  CHECK(out_of_step == 0);
}

TEST_CASE("enrolling extends the present phase, and resigning can complete it") {
  barrier phases(2);
  int passed = 0;
  const auto member = [&] { phases.sync(), ++passed; };
  run([&] {
    par(
        member, [&] { phases.enrol(), member(); },
        [&] {
          settle();
          CHECK(passed == 0);
          phases.resign();
        });
  });
  CHECK(passed == 2);
}

TEST_CASE("a process cancelled at a barrier no longer counts as having arrived") {
  barrier phases(2);
  run([&] {
    with_scope([&](scope& children) {
      children.spawn([&] { phases.sync(); });
      settle();
      children.cancel();
    });
    bool passed = false;
    par([&] { phases.sync(), passed = true; },
        [&] {
          settle();
          CHECK(!passed);
          phases.sync();
        });
  });
}

}  // namespace
}  // namespace tryst::test
