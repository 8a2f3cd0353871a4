// Nanoseconds for one fair ALT over eight channels, each with a sender that never rests.
#include <array>
#include <tryst/tryst.hpp>

#include "measure.hpp"

constexpr long each = 1'000'000;

void merge() {
  std::array<tryst::channel<long>, 8> in;
  const auto producer = [&](std::size_t index) {
    for (long i = 0; i < each; ++i) in[index].send(1);
  };
  const auto consumer = [&] {
    long sum = 0;
    const auto add = [&](long value) { sum += value; };
    for (long i = 0; i < 8 * each; ++i) {
      tryst::alt(tryst::on_receive(in[0], add), tryst::on_receive(in[1], add),
                 tryst::on_receive(in[2], add), tryst::on_receive(in[3], add),
                 tryst::on_receive(in[4], add), tryst::on_receive(in[5], add),
                 tryst::on_receive(in[6], add), tryst::on_receive(in[7], add));
    }
    bench::require(sum == 8 * each, "miscounted");
  };
  tryst::par([&] { tryst::par_for(in.size(), producer); }, consumer);
}

int main() {
  bench::print_nanoseconds_each(8 * each, [] { tryst::run(merge); });
}
