#pragma once

#include <deque>

#include "statistics/node_statistics.hpp"

namespace tryst::sim::detail {

/// Keeps what the nodes that roll back together tell their observers, until that is certain.
/// Reports are counted from the first.
class delayed_reports {
 public:
  delayed_reports() = default;
  delayed_reports(const delayed_reports&) = delete;
  delayed_reports& operator=(const delayed_reports&) = delete;
  ~delayed_reports() = default;

  /// What a node is to report to in place of its real observer.
  observer& stand_in_for(observer& real) { return stand_ins_.emplace_back(*this, real); }

  std::size_t count() const noexcept { return passed_ + waiting_.size(); }
  void take_back_to(std::size_t count) { waiting_.resize(count - passed_); }

  void pass_on(std::size_t count) {
    for (; passed_ < count; ++passed_, waiting_.pop_front()) {
      const auto& [real, sort, stay, jobs, value] = waiting_.front();
      switch (sort) {
        case told::visit:
          real->saw(stay);
          break;
        case told::loss:
          real->saw_lost(stay);
          break;
        case told::value:
          real->heard(value);
          break;
        case told::idleness:
          real->idle_though_started(stay.started, stay.departs, jobs);
          break;
      }
    }
  }

 private:
  enum class told : std::uint8_t { visit, loss, value, idleness };

  struct report {
    observer* real;
    told sort;
    visit stay;
    std::uint64_t jobs;
    observation value{};
  };

  class stand_in final : public observer {
   public:
    stand_in(delayed_reports& all, observer& real) : all_(all), real_(real) {}

    void saw(const visit& stay) override {
      all_.waiting_.push_back({&real_, told::visit, stay, 0});
    }
    void saw_lost(const visit& stay) override {
      all_.waiting_.push_back({&real_, told::loss, stay, 0});
    }
    void heard(const observation& value) override {
      all_.waiting_.push_back({&real_, told::value, {}, 0, value});
    }
    void idle_though_started(tick from, tick to, std::uint64_t jobs) override {
      all_.waiting_.push_back({&real_, told::idleness, {from, from, to, 0, 0}, jobs});
    }

   private:
    delayed_reports& all_;
    observer& real_;
  };

  std::deque<stand_in> stand_ins_;
  std::deque<report> waiting_;
  std::size_t passed_ = 0;
};

}  // namespace tryst::sim::detail
