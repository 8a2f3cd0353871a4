#include "simulator/support/thread_cluster.hpp"

#include <deque>
#include <future>
#include <thread>

#include "transport/cluster.hpp"

namespace testing {
namespace {

using namespace tryst::sim;

/// The calls that wait are one more lane.
constexpr std::size_t waiting_lane = 3;

/// The n-th collective call of each rank in a lane meets the n-th of the others.
struct meeting_place {
  std::mutex mutex;
  std::map<std::uint32_t, std::deque<std::string>> inboxes;
  /// By sender and receiver.
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::deque<std::string>> told;
  std::array<std::map<std::uint64_t, std::map<std::uint32_t, std::string>>, 4> calls;
  std::map<std::pair<std::uint64_t, std::uint32_t>, std::shared_ptr<meeting_place>> groups;
  /// Why a rank of this group gave up. Every wait in the group then throws that.
  std::optional<std::string> abandoned;
};

detail::cluster::numbers fold_all(const std::vector<std::string>& all, detail::cluster::fold how) {
  using fold = detail::cluster::fold;
  auto found = detail::from_bytes<detail::cluster::numbers>(all[0]);
  for (std::size_t rank = 1; rank < all.size(); ++rank) {
    const auto part = detail::from_bytes<detail::cluster::numbers>(all[rank]);
    if (how == fold::mixed) {
      found[0] += part[0];
      if (std::pair(part[1], part[2]) < std::pair(found[1], found[2]))
        std::copy_n(&part[1], 2, &found[1]);
    }
    for (std::size_t at = how == fold::mixed ? 3 : 0; at < found.size(); ++at) {
      found[at] = how == fold::sum     ? found[at] + part.at(at)
                  : how == fold::least ? std::min(found[at], part.at(at))
                                       : std::max(found[at], part.at(at));
    }
  }
  return found;
}

class thread_cluster final : public detail::cluster {
 public:
  thread_cluster(std::shared_ptr<meeting_place> place, std::uint32_t own, std::uint32_t count)
      : cluster(own, count), place_(std::move(place)) {}

  void send(std::uint32_t to, std::string bytes) override {
    const std::lock_guard locked(place_->mutex);
    place_->inboxes[to].push_back(std::move(bytes));
  }

  std::optional<std::string> poll() override {
    const std::lock_guard locked(place_->mutex);
    std::deque<std::string>& inbox = place_->inboxes[rank];
    // Now and then a message is slow.
    if (inbox.empty() || ++polls_ % 5 == 0) return std::nullopt;
    std::string bytes = std::move(inbox.front());
    inbox.pop_front();
    return bytes;
  }

  void begin_reduce(lane which, numbers own, fold how) override {
    folds_.at(static_cast<std::size_t>(which)) = how;
    join(static_cast<std::size_t>(which), detail::to_bytes(own));
  }

  std::optional<numbers> reduced(lane which) override {
    const std::vector<std::string> all = met(static_cast<std::size_t>(which));
    if (all.empty()) return std::nullopt;
    return fold_all(all, folds_.at(static_cast<std::size_t>(which)));
  }

  void tell(std::uint32_t to, std::string bytes) override {
    *told = {told->messages + 1, told->bytes + bytes.size()};
    const std::lock_guard locked(place_->mutex);
    place_->told[{rank, to}].push_back(std::move(bytes));
  }

  std::string hear(std::uint32_t from) override {
    for (;; std::this_thread::yield()) {
      const std::lock_guard locked(place_->mutex);
      std::deque<std::string>& unheard = place_->told[{from, rank}];
      if (unheard.empty()) continue;
      std::string bytes = std::move(unheard.front());
      unheard.pop_front();
      return bytes;
    }
  }

  void reduce(std::span<std::int64_t> values, fold how) override {
    numbers own(values.begin(), values.end());
    own = fold_all(meet(detail::to_bytes(own)), how);
    std::copy(own.begin(), own.end(), values.begin());
  }

  void broadcast(std::string& bytes, std::uint32_t root) override { bytes = meet(bytes).at(root); }

  std::map<std::uint32_t, std::string> exchange(
      std::map<std::uint32_t, std::string> by_rank) override {
    const std::vector<std::string> all = meet(detail::to_bytes(by_rank));
    std::map<std::uint32_t, std::string> come;
    for (std::uint32_t from = 0; from < size; ++from) {
      by_rank = detail::from_bytes<decltype(by_rank)>(all[from]);
      if (by_rank.contains(rank)) come[from] = by_rank[rank];
    }
    return come;
  }

  std::vector<std::string> gather(std::string own, audience who) override {
    std::vector<std::string> all = meet(std::move(own));
    if (who == audience::first && rank != 0) all.clear();
    return all;
  }

  std::unique_ptr<cluster> split(std::uint32_t span) override {
    const std::lock_guard locked(place_->mutex);
    auto& group = place_->groups[{splits_++, rank / span}];
    if (!group) group = std::make_shared<meeting_place>();
    auto part = std::make_unique<thread_cluster>(group, rank % span,
                                                 std::min(span, size - rank / span * span));
    part->told = told;
    return part;
  }

  void abandon(const char* why) override {
    const std::lock_guard locked(place_->mutex);
    place_->abandoned = why;
  }

  std::shared_ptr<told_count> told = std::make_shared<told_count>();

 private:
  void join(std::size_t lane_index, std::string own) {
    const std::lock_guard locked(place_->mutex);
    place_->calls.at(lane_index)[++calls_.at(lane_index)][rank] = std::move(own);
  }

  std::vector<std::string> met(std::size_t lane_index) {
    const std::lock_guard locked(place_->mutex);
    if (place_->abandoned) throw run_error("abandoned: " + *place_->abandoned);
    auto& calls = place_->calls.at(lane_index);
    const std::uint64_t latest = calls_.at(lane_index);
    std::vector<std::string> all;
    if (calls[latest].size() < size) return all;
    for (const auto& each : calls[latest]) all.push_back(each.second);
    calls.erase(latest - 1);
    return all;
  }

  std::vector<std::string> meet(std::string own) {
    join(waiting_lane, std::move(own));
    std::vector<std::string> all;
    while ((all = met(waiting_lane)).empty()) std::this_thread::yield();
    return all;
  }

  std::shared_ptr<meeting_place> place_;
  std::array<std::uint64_t, 4> calls_{};
  std::array<fold, 3> folds_{};
  std::uint64_t splits_ = 0;
  std::uint64_t polls_ = 0;
};

}  // namespace

result on_ranks(std::uint32_t count, const std::function<result(monitor&)>& body) {
  const auto place = std::make_shared<meeting_place>();
  std::vector<std::future<result>> ranks;
  for (std::uint32_t rank = 0; rank < count; ++rank) {
    ranks.push_back(std::async(std::launch::async, [&, rank] {
      thread_cluster world(place, rank, count);
      monitor watcher;
      watcher.world = &world;
      return body(watcher);
    }));
  }
  return ranks[0].get();
}

told_count told_by(const monitor& own) { return *static_cast<thread_cluster&>(*own.world).told; }

}  // namespace testing
