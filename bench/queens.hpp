// Counts the ways to put 14 queens on a board. There is a process or a task for each square of the
// first rows that is not under attack, and the other rows are searched in it.
#pragma once

#include <array>
#include <numeric>

#include "measure.hpp"

namespace bench {

constexpr int queens = 14;
constexpr long ways_to_place_queens = 365'596;

/// The squares of the next row that are under attack along each kind of line.
struct board {
  unsigned columns = 0;
  unsigned rising = 0;
  unsigned falling = 0;
  int row = 0;

  unsigned free_squares() const { return ~(columns | rising | falling) & ((1U << queens) - 1); }
  board with(unsigned square) const {
    return {columns | square, (rising | square) << 1U, (falling | square) >> 1U, row + 1};
  }
};

/// Aligned, and not inlined, so that every program runs the same code in the same way.
[[gnu::noinline, gnu::aligned(64)]] inline long search(board so_far) {
  if (so_far.row == queens) return 1;
  long ways = 0;
  for (unsigned left = so_far.free_squares(); left != 0; left &= left - 1) {
    ways += search(so_far.with(left & -left));
  }
  return ways;
}

/// `in_parallel(n, f)` calls `f(0)` to `f(n - 1)`, each as a process or a task.
template <class Parallel>
long count_ways(Parallel& in_parallel, board so_far, int parallel_rows) {
  if (so_far.row == parallel_rows) return search(so_far);
  std::array<unsigned, queens> squares{};
  std::size_t count = 0;
  for (unsigned left = so_far.free_squares(); left != 0; left &= left - 1) {
    squares[count++] = left & -left;
  }
  std::array<long, queens> ways{};
  in_parallel(count, [&](std::size_t i) {
    ways[i] = count_ways(in_parallel, so_far.with(squares[i]), parallel_rows);
  });
  return std::accumulate(ways.begin(), ways.end(), 0L);
}

/// The arguments are the number of threads, and of rows that are searched in parallel. Prints the
/// milliseconds taken.
template <class Count>
void measure_queens(int argc, char** argv, Count count) {
  require(argc == 3, "give the number of threads, and of rows to search in parallel");
  print_milliseconds([&] {
    require(count(std::stoul(argv[1]), std::stoi(argv[2])) == ways_to_place_queens, "miscounted");
  });
}

}  // namespace bench
