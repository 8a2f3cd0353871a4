// The program of the first lab. Its argument chooses one of the experiments.
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <tryst/tryst.hpp>

namespace {

using partner = void (*)(tryst::sender<char>, tryst::receiver<char>, char);

void send_then_receive(tryst::sender<char> out, tryst::receiver<char> in, char mine) {
  out.send(mine);
  const char theirs = in.receive();
  if (mine == 'a') std::cout << "a got " << theirs << '\n';
}

void send_while_receiving(tryst::sender<char> out, tryst::receiver<char> in, char mine) {
  char theirs = 0;
  tryst::par([&] { out.send(mine); }, [&] { theirs = in.receive(); });
  if (mine == 'a') std::cout << "a got " << theirs << '\n';
}

void swap_letters(partner each, std::size_t capacity) {
  tryst::channel<char> there("there", capacity);
  tryst::channel<char> back("back", capacity);
  tryst::par([&] { each(there, back, 'a'); }, [&] { each(back, there, 'b'); });
}

/// Two channels hold 600 letters each, and 600 are taken.
void choose(bool by_priority) {
  tryst::channel<char> first(600);
  tryst::channel<char> second(600);
  for (int count = 0; count < 600; ++count) {
    first.send('a');
    second.send('b');
  }
  std::map<char, int> taken;
  const auto count = [&](char letter) { ++taken[letter]; };
  for (int turn = 0; turn < 600; ++turn) {
    if (by_priority) {
      tryst::pri_alt(tryst::on_receive(first, count), tryst::on_receive(second, count));
    } else {
      tryst::alt(tryst::on_receive(first, count), tryst::on_receive(second, count));
    }
  }
  std::cout << taken['a'] << " from the first, " << taken['b'] << " from the second\n";
}

}  // namespace

int main(int argc, char** argv) {
  const std::map<std::string, std::function<void()>> experiments{
      {"in-turn", [] { swap_letters(send_then_receive, 0); }},
      {"buffered", [] { swap_letters(send_then_receive, 1); }},
      {"par", [] { swap_letters(send_while_receiving, 0); }},
      {"pri-alt", [] { choose(true); }},
      {"alt", [] { choose(false); }},
  };
  if (argc != 2 || !experiments.contains(argv[1])) {
    std::cerr << "usage: channels in-turn|buffered|par|pri-alt|alt\n";
    return 2;
  }
  try {
    tryst::run(experiments.at(argv[1]));
  } catch (const tryst::deadlock& stuck) {
    std::cout << stuck.what() << '\n';
    return 3;
  }
}
