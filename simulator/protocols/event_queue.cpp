#include "protocols/event_queue.hpp"

#include <bit>

namespace tryst::sim::detail {

template <class Visit>
void event_queue::drain(unsigned index, Visit visit) {
  const bucket taken = std::exchange(buckets_[index], {});
  occupied_[index / 64] &= ~(std::uint64_t{1} << (index % 64));
  occupied_words_ &= ~(static_cast<std::uint32_t>(occupied_[index / 64] == 0) << (index / 64));
  std::uint32_t first = taken.room;
  for (chunk* each = taken.newest; each != nullptr; first = 0) {
    __builtin_prefetch(each->next);
    for (std::uint32_t place = first; place < chunk_size; ++place) visit(each->events[place]);
    chunk* const next = std::exchange(each->next, spare_);
    spare_ = std::exchange(each, next);
  }
}

unsigned event_queue::first_occupied() const noexcept {
  const auto word = static_cast<unsigned>(std::countr_zero(occupied_words_));
  return word * 64 + static_cast<unsigned>(std::countr_zero(occupied_[word]));
}

void event_queue::refill() {
  constexpr std::size_t enough = 16;
  constexpr std::uint32_t small = 24;
  front_.clear();
  head_ = 0;
  while (front_.size() < enough && occupied_words_ != 0) {
    const unsigned index = first_occupied();
    const unsigned shift = 8 * (index / slots);
    const bool is_small = buckets_[index].size <= small;
    if (!is_small && !front_.empty()) return;
    base_ = ((base_ >> shift & ~std::uint64_t{slots - 1}) | index % slots) << shift;
    if (!is_small && shift > 0) {
      limit_ = static_cast<tick>(base_) - 1;
      drain(index, [this](const event& each) { file(each); });
      continue;
    }
    limit_ = static_cast<tick>(base_ + ((std::uint64_t{1} << shift) - 1));
    if (is_small) {
      drain(index, [this](const event& each) { insert(each); });
    } else {
      drain(index, [this](const event& each) { front_.push_back(each); });
      std::sort(front_.begin(), front_.end());
    }
  }
  // A handful of events is quickest as one sorted array.
  if (occupied_words_ == 0 && front_.size() < enough) limit_ = never;
}

void event_queue::make_room() {
  front_.erase(front_.begin(),
               front_.begin() + static_cast<std::ptrdiff_t>(std::exchange(head_, 0)));
  front_.reserve(8 * longest_insertion);
}

void event_queue::push_to_crowd(const event& added) {
  crowd_.push(added);
  if (2 * ++crowded_pushes_ < size_) return;
  crowded_pushes_ = 0;
  std::vector<event> all(front_.begin() + static_cast<std::ptrdiff_t>(head_), front_.end());
  all.insert(all.end(), crowd_.begin(), crowd_.end());
  while (occupied_words_ != 0)
    drain(first_occupied(), [&](const event& each) { all.push_back(each); });
  front_.clear();
  head_ = 0;
  crowd_.clear();
  limit_ = std::min_element(all.begin(), all.end())->time - 1;
  base_ = static_cast<std::uint64_t>(limit_ + 1);
  for (const event& each : all) file(each);
}

}  // namespace tryst::sim::detail
