#pragma once

namespace tryst::sim::detail {

/// The capability of telling the event loop what memory the next arrival will touch. A large model
/// does not fit in the cache, so the loop starts to fetch that a little before the event.
class cache_hints {
 public:
  const void* next_record() const noexcept { return next_record_; }

 protected:
  ~cache_hints() = default;

  void expect_record_at(const void* place) noexcept { next_record_ = place; }

 private:
  /// Never null, since fetching from there would walk the page tables.
  const void* next_record_ = this;
};

}  // namespace tryst::sim::detail
