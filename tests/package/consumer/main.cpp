// Uses both kinds of host, so that it needs all that the runtime links to.
#include <cstdio>
#include <tryst/tryst.hpp>

extern "C" void print_answer() {
  tryst::run([] {
    tryst::processor thread{tryst::host::thread};
    tryst::processor fibre{tryst::host::fibre};
    tryst::link<int> answer;
    tryst::placed_par(tryst::on(thread, [&] { answer.send(42); }),
                      tryst::on(fibre, [&] { std::printf("%d\n", answer.receive()); }));
  });
}

int main() { print_answer(); }
