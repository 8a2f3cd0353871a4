#include "simulator/support/thread_cluster.hpp"

#include <deque>
#include <future>
#include <thread>

#include "transport/cluster.hpp"

namespace testing {
namespace {

using namespace tryst::sim;

/// The n-th collective call of each rank meets the n-th of the others.
struct meeting_place {
  std::mutex mutex;
  std::map<std::uint32_t, std::deque<std::string>> inboxes;
  std::map<std::uint64_t, std::map<std::uint32_t, std::string>> calls;
  std::map<std::pair<std::uint64_t, std::uint32_t>, std::shared_ptr<meeting_place>> groups;
};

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

  void begin_sum(const counts& own) override {
    join({reinterpret_cast<const char*>(own.data()), sizeof own});
  }

  std::optional<counts> sum() override {
    const std::vector<std::string> all = met();
    counts total{};
    for (const std::string& bytes : all) {
      counts part{};
      archive{bytes}(part);
      std::transform(total.begin(), total.end(), part.begin(), total.begin(), std::plus());
    }
    return all.empty() ? std::nullopt : std::optional(total);
  }

  std::vector<std::string> gather(std::string own, audience who) override {
    join(std::move(own));
    std::vector<std::string> all;
    while ((all = met()).empty()) std::this_thread::yield();
    return who == audience::all || rank == 0 ? all : std::vector<std::string>();
  }

  std::unique_ptr<cluster> split(std::uint32_t span) override {
    const std::lock_guard locked(place_->mutex);
    auto& group = place_->groups[{splits_++, rank / span}];
    if (!group) group = std::make_shared<meeting_place>();
    return std::make_unique<thread_cluster>(group, rank % span,
                                            std::min(span, size - rank / span * span));
  }

 private:
  void join(std::string own) {
    const std::lock_guard locked(place_->mutex);
    place_->calls[++calls_][rank] = std::move(own);
  }

  std::vector<std::string> met() {
    const std::lock_guard locked(place_->mutex);
    std::vector<std::string> all;
    if (place_->calls[calls_].size() < size) return all;
    for (const auto& each : place_->calls[calls_]) all.push_back(each.second);
    place_->calls.erase(calls_ - 1);
    return all;
  }

  std::shared_ptr<meeting_place> place_;
  std::uint64_t calls_ = 0;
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

}  // namespace testing
