// The programs that run one experiment together, each with a rank. Without MPI there is one.
//
// Only the thread that was given the cluster may use it. Every rank must make the calls that are
// marked collective in the same order.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <tryst/sim/archive.hpp>
#include <vector>

namespace tryst::sim::detail {

class cluster {
 public:
  using counts = std::array<std::uint64_t, 3>;
  enum class audience : std::uint8_t { all, first };

  cluster(std::uint32_t own, std::uint32_t count) noexcept : rank(own), size(count) {}
  cluster(const cluster&) = delete;
  cluster& operator=(const cluster&) = delete;
  virtual ~cluster() = default;

  /// Never waits. What one rank sends another arrives in order.
  virtual void send(std::uint32_t to, std::string bytes) = 0;
  /// Never waits. Sends make progress only while this is called now and then.
  virtual std::optional<std::string> poll() = 0;

  /// Collective, but never waits. `sum` has the total once every rank has begun.
  virtual void begin_sum(const counts& own) = 0;
  virtual std::optional<counts> sum() = 0;

  /// Collective. Gives each rank's bytes, or nothing to those outside the audience.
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

/// Collective.
template <class T>
T greatest(cluster& ranks, T own) {
  if (ranks.size == 1) return own;
  const std::vector<std::array<T, 1>> all = gather(ranks, std::array{own});
  return std::max_element(all.begin(), all.end())->front();
}

/// Collective. If `body` throws on any rank, all throw the first such rank's error.
void together(cluster& ranks, const std::function<void()>& body);

/// Collective. Only the first rank calls `make`, and all get its value or its error.
template <class Make>
auto from_first(cluster& ranks, Make make) {
  decltype(make()) value{};
  together(ranks, [&] {
    if (ranks.rank == 0) value = make();
  });
  return std::move(gather(ranks, std::move(value))[0]);
}

}  // namespace tryst::sim::detail
