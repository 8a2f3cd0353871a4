// The dining philosophers. The usual schedule hides their deadlock, `explore` finds it, its seed
// replays it, and taking the forks in one agreed order cures it.
#include <deque>
#include <iostream>
#include <string>
#include <tryst/tryst.hpp>
#include <utility>

constexpr std::size_t seats = 5;

enum class manners { left_fork_first, lower_fork_first };

// A fork lies on the table while its channel holds a token.
struct token {};
using place = tryst::channel<token>;

void philosopher(place& first, place& second) {
  for (int meal = 0; meal < 3; ++meal) {
    first.receive();
    second.receive();
    first.send({});
    second.send({});
  }
}

void dinner(manners rule) {
  std::deque<place> forks;  // unlike a vector, a deque never moves what it holds
  for (std::size_t i = 0; i < seats; ++i) {
    forks.emplace_back("fork " + std::to_string(i), 1).send({});
  }
  const auto sit_at = [&](std::size_t seat) {
    std::size_t first = seat;
    std::size_t second = (seat + 1) % seats;
    if (rule == manners::lower_fork_first && second < first) std::swap(first, second);
    philosopher(forks[first], forks[second]);
  };
  tryst::par_for(seats, tryst::process{"philosopher", sit_at});
}

int main() {
  const auto careless = [] { dinner(manners::left_fork_first); };
  tryst::run(careless);
  std::cout << "under the usual schedule, everyone eats\n";

  const auto found = tryst::explore(careless, {.schedules = 10'000});
  if (!found) return 1;
  try {
    tryst::run(careless, {.seed = found->seed});
  } catch (const tryst::deadlock& replayed) {
    std::cout << "seed " << found->seed << " replays a " << replayed.what() << '\n';
  }

  if (tryst::explore([] { dinner(manners::lower_fork_first); })) return 1;
  std::cout << "with the lower fork first, 1000 schedules find no deadlock\n";
}
