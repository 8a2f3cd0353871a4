// Ranks that are threads of one program, so that sanitizers see the protocol between them.
#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <tryst/ranks.hpp>

#include "ranks/rank_state.hpp"

namespace tryst::test {

class thread_ranks {
 public:
  using clock = std::chrono::steady_clock;

  /// A message takes `delay` to arrive.
  explicit thread_ranks(int size, clock::duration delay = {})
      : size_(size), delay_(delay), inboxes_(static_cast<std::size_t>(size)) {}

  /// Calls `program` as the `main` of each rank.
  void start(const std::function<void(ranks&)>& program) {
    std::vector<std::thread> threads;
    for (int rank = 0; rank < size_; ++rank) {
      threads.emplace_back([&, rank] {
        auto state = std::make_unique<detail::rank_state>();
        state->between = std::make_unique<port>(*this, rank);
        ranks all(std::move(state));
        program(all);
      });
    }
    for (std::thread& each : threads) each.join();
  }

  /// The most ranks that any one has sent or told anything.
  std::size_t most_contacts() const {
    std::size_t most = 0;
    for (const auto& each : contacts_) most = std::max(most, each.second.size());
    return most;
  }

 private:
  using numbers = detail::transport::numbers;

  struct reduction {
    numbers values;
    int joined = 0;
  };

  class port final : public detail::transport {
   public:
    port(thread_ranks& all, int own) : transport(own, all.size_), all_(all) {}

    void send(int to, std::string bytes) override {
      const std::lock_guard locked(all_.mutex_);
      all_.contacts_[rank].insert(to);
      inbox_of(to).emplace_back(clock::now() + all_.delay_, std::move(bytes));
    }

    std::optional<std::string> poll() override {
      const std::lock_guard locked(all_.mutex_);
      auto& inbox = inbox_of(rank);
      if (inbox.empty() || inbox.front().first > clock::now()) return std::nullopt;
      std::string bytes = std::move(inbox.front().second);
      inbox.pop_front();
      return bytes;
    }

    void begin_reduce(std::size_t lane, numbers own, fold how) override {
      const std::lock_guard locked(all_.mutex_);
      reduction& joint = all_.reductions_[{lane, ++begun_.at(lane)}];
      for (std::size_t at = 0; at < joint.values.size(); ++at) {
        const auto [least, greatest] = std::minmax({own[at], joint.values[at]});
        own[at] = how == fold::sum ? least + greatest : how == fold::least ? least : greatest;
      }
      joint = {std::move(own), joint.joined + 1};
    }

    std::optional<numbers> reduced(std::size_t lane) override {
      const std::lock_guard locked(all_.mutex_);
      const reduction& joint = all_.reductions_[{lane, begun_.at(lane)}];
      return joint.joined == size ? std::optional(joint.values) : std::nullopt;
    }

    void tell(int to, std::string bytes) override {
      const std::lock_guard locked(all_.mutex_);
      all_.contacts_[rank].insert(to);
      all_.told_[{rank, to}].push_back(std::move(bytes));
    }

    std::string hear(int from) override {
      std::string bytes;
      detail::poll_until([&] {
        const std::lock_guard locked(all_.mutex_);
        std::deque<std::string>& told = all_.told_[{from, rank}];
        if (told.empty()) return false;
        bytes = std::move(told.front());
        told.pop_front();
        return true;
      });
      return bytes;
    }

    void broadcast(std::string& bytes, int root) override {
      ++broadcasts_;
      detail::poll_until([&] {
        const std::lock_guard locked(all_.mutex_);
        if (rank == root) all_.broadcasts_.push_back(bytes);
        if (all_.broadcasts_.size() < broadcasts_) return false;
        bytes = all_.broadcasts_[broadcasts_ - 1];
        return true;
      });
    }

   private:
    std::deque<std::pair<clock::time_point, std::string>>& inbox_of(int which) {
      return all_.inboxes_[static_cast<std::size_t>(which)];
    }

    thread_ranks& all_;
    std::array<std::size_t, lanes> begun_{};
    std::size_t broadcasts_ = 0;
  };

  const int size_;
  const clock::duration delay_;
  std::mutex mutex_;
  std::vector<std::deque<std::pair<clock::time_point, std::string>>> inboxes_;
  std::map<std::pair<std::size_t, std::size_t>, reduction> reductions_;
  std::map<std::pair<int, int>, std::deque<std::string>> told_;
  std::vector<std::string> broadcasts_;
  std::map<int, std::set<int>> contacts_;
};

}  // namespace tryst::test
