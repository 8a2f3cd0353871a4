// The prime sieve: a pipeline that grows by one process for each prime it finds.
#include <iostream>
#include <tryst/tryst.hpp>

// The first number to come this far is prime. Its multiples go no further.
void sieve(tryst::receiver<int> numbers) {
  auto first = numbers.begin();
  if (first == numbers.end()) return;
  const int prime = *first;
  std::cout << ' ' << prime;

  tryst::channel<int> survivors;
  tryst::par(
      [&] {
        for (const int number : numbers) {
          if (number % prime != 0) survivors.send(number);
        }
        survivors.close();
      },
      [&] { sieve(survivors); });
}

int main() {
  std::cout << "primes below 100:";
  tryst::run([] {
    tryst::channel<int> numbers;
    tryst::par(
        [&] {
          for (int number = 2; number < 100; ++number) numbers.send(number);
          numbers.close();
        },
        [&] { sieve(numbers); });
  });
  std::cout << '\n';
}
