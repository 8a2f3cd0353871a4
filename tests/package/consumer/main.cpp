// Uses both kinds of host, so that it needs all that the runtime links to.
#include <cstdio>
#include <tryst/tryst.hpp>

int main() {
  tryst::run([] {
    tryst::processor thread{tryst::host::thread};
    tryst::processor fibre{tryst::host::fibre};
    tryst::link<int> answer;
    tryst::placed_par(tryst::on(thread, [&] { answer.send(42); }),
                      tryst::on(fibre, [&] { std::printf("%d\n", answer.receive()); }));
  });
}
