#include "base/buffer.hpp"

namespace tryst::sim::detail {

std::unique_ptr<buffer_pool::line[]> buffer_pool::take(unsigned order) {
  if (const std::lock_guard locked(mutex_); !free_[order].empty()) {
    std::unique_ptr<line[]> lines = std::move(free_[order].back());
    free_[order].pop_back();
    return lines;
  }
  return std::make_unique_for_overwrite<line[]>(std::size_t{1} << order);
}

void buffer_pool::give_back(unsigned order, std::unique_ptr<line[]> lines) {
  const std::lock_guard locked(mutex_);
  free_[order].push_back(std::move(lines));
}

}  // namespace tryst::sim::detail
