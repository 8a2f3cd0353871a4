// The programs that run one experiment together, each with a rank. Without MPI there is one.
//
// Only the thread that was given the cluster may use it. Every rank must make the calls that are
// marked collective in the same order.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <tryst/sim/archive.hpp>
#include <vector>

namespace tryst::sim::detail {

class cluster {
 public:
  using numbers = std::vector<std::int64_t>;
  /// `mixed` is for a lane, and for `mixed_size` numbers. It sums the first, takes the least pair
  /// of the next two, and takes the greatest of each of the rest.
  enum class fold : std::uint8_t { sum, least, greatest, mixed };
  static constexpr std::size_t mixed_size = 8;
  /// Each lane has one reduction at a time, in an order that the other calls do not affect.
  enum class lane : std::uint8_t { stalls, rounds, endings };
  enum class audience : std::uint8_t { all, first };

  cluster(std::uint32_t own, std::uint32_t count) noexcept : rank(own), size(count) {}
  cluster(const cluster&) = delete;
  cluster& operator=(const cluster&) = delete;
  virtual ~cluster() = default;

  /// Never waits. What one rank sends another arrives in order.
  virtual void send(std::uint32_t to, std::string bytes) = 0;
  /// Never waits. Sends make progress only while this is called now and then.
  virtual std::optional<std::string> poll() = 0;

  /// Collective, but never waits. `reduced` has the answer, once, after every rank has begun.
  virtual void begin_reduce(lane which, numbers own, fold how) = 0;
  virtual std::optional<numbers> reduced(lane which) = 0;

  /// Never waits. What one rank tells another arrives in order, and apart from what it sends.
  virtual void tell(std::uint32_t to, std::string bytes) = 0;
  /// Waits for what that rank tells this one next.
  virtual std::string hear(std::uint32_t from) = 0;

  /// Collective. Folds each number with those at the same place on the other ranks.
  virtual void reduce(std::span<std::int64_t> values, fold how) = 0;
  /// Collective. Gives every rank the bytes of `root`.
  virtual void broadcast(std::string& bytes, std::uint32_t root) = 0;
  /// Collective. Hands each rank, this one too, the bytes that are meant for it, and gives what the
  /// others meant for this one, by sender. Ranks with nothing for each other send nothing.
  virtual std::map<std::uint32_t, std::string> exchange(
      std::map<std::uint32_t, std::string> by_rank) = 0;
  /// Collective. Gives each rank's bytes, or nothing to those outside the audience. Its cost grows
  /// with the number of ranks.
  virtual std::vector<std::string> gather(std::string own, audience who) = 0;
  /// Collective. Splits the ranks into runs of `span`, and gives this rank's.
  virtual std::unique_ptr<cluster> split(std::uint32_t span) = 0;

  /// For an error that this rank has no way to tell the others of: ends them all.
  virtual void abandon(const char* /*why*/) {}

  const std::uint32_t rank;
  const std::uint32_t size;
};

/// The cluster of one. Any thread may use it.
cluster& alone();

/// Collective. Gives each rank's value.
template <class T>
std::vector<T> gather(cluster& ranks, T own, cluster::audience who = cluster::audience::all) {
  std::vector<T> all;
  if (ranks.size == 1) {
    all.push_back(std::move(own));
    return all;
  }
  archive written;
  written(own);
  own = T{};
  for (std::string& bytes : ranks.gather(std::move(written.bytes()), who)) {
    const std::string read = std::move(bytes);
    archive{read}(all.emplace_back());
  }
  return all;
}

template <class T>
std::string to_bytes(T& value) {
  archive written;
  written(value);
  return std::move(written.bytes());
}

template <class T>
T from_bytes(std::string_view bytes) {
  T value{};
  archive{bytes}(value);
  return value;
}

/// Collective. The value is a whole number below 2^63, or a `double` that is not negative and not
/// summed: the order of those is that of their bits.
template <class T>
T folded(cluster& ranks, T own, cluster::fold how) {
  if (ranks.size == 1) return own;
  std::array<std::int64_t, 1> value{};
  if constexpr (std::is_same_v<T, double>) {
    value[0] = std::bit_cast<std::int64_t>(own);
    ranks.reduce(value, how);
    return std::bit_cast<double>(value[0]);
  } else {
    value[0] = static_cast<std::int64_t>(own);
    ranks.reduce(value, how);
    return static_cast<T>(value[0]);
  }
}

/// Collective.
template <class T>
T greatest(cluster& ranks, T own) {
  return folded(ranks, own, cluster::fold::greatest);
}

/// Collective.
template <class T>
T least(cluster& ranks, T own) {
  return folded(ranks, own, cluster::fold::least);
}

/// Collective.
template <std::integral T>
T total(cluster& ranks, T own) {
  return folded(ranks, own, cluster::fold::sum);
}

/// Collective. Gives every rank the value of `root`.
template <class T>
T from_rank(cluster& ranks, std::uint32_t root, T own) {
  if (ranks.size == 1) return own;
  std::string bytes = ranks.rank == root ? to_bytes(own) : std::string();
  ranks.broadcast(bytes, root);
  if (ranks.rank != root) own = from_bytes<T>(bytes);
  return own;
}

/// Collective. Joins the values of all ranks, in their order, up a binomial tree. `join(a, b)` adds
/// a later `b` to `a`, and must not throw. Outside the audience, what is given means nothing.
template <class T, class Join>
T combine(cluster& ranks, T own, Join join, cluster::audience who = cluster::audience::all) {
  for (std::uint32_t step = 1; step < ranks.size; step *= 2) {
    if ((ranks.rank & step) != 0) {
      ranks.tell(ranks.rank - step, to_bytes(own));
      break;
    }
    if (ranks.rank + step < ranks.size) join(own, from_bytes<T>(ranks.hear(ranks.rank + step)));
  }
  if (who == cluster::audience::first) return own;
  return from_rank(ranks, 0, std::move(own));
}

/// Collective. Gives the audience the values of all ranks, in their order.
template <class T>
std::vector<T> concatenate(cluster& ranks, std::vector<T> own,
                           cluster::audience who = cluster::audience::all) {
  const auto append = [](std::vector<T>& all, std::vector<T> more) {
    std::move(more.begin(), more.end(), std::back_inserter(all));
  };
  return combine(ranks, std::move(own), append, who);
}

/// Collective. As `cluster::exchange`, for any values.
template <class T>
std::map<std::uint32_t, T> exchange_values(cluster& ranks, std::map<std::uint32_t, T> by_rank) {
  if (ranks.size == 1) return by_rank;
  std::map<std::uint32_t, std::string> leaving;
  for (auto& [to, value] : by_rank) leaving[to] = to_bytes(value);
  by_rank.clear();
  for (const auto& [from, bytes] : ranks.exchange(std::move(leaving)))
    by_rank[from] = from_bytes<T>(bytes);
  return by_rank;
}

}  // namespace tryst::sim::detail
