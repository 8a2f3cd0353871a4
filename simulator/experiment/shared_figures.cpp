#include "experiment/shared_figures.hpp"

#include "base/blame.hpp"
#include "transport/result_archive.hpp"

namespace tryst::sim::detail {

shared_figures::~shared_figures() {
  try {
    while (turn_to(std::nullopt)) {
    }
  } catch (...) {
    ranks_.abandon(message_of_exception().c_str());
  }
}

node_result shared_figures::read(std::size_t index) const {
  if (is_here_(index)) return own_->read(index);
  if (open_number_ != index / page_size_) turn_to(index / page_size_);
  const auto found = std::ranges::lower_bound(open_, index, {}, &page::value_type::first);
  return from_bytes<node_result>(found->second);
}

bool shared_figures::turn_to(std::optional<std::size_t> number) const {
  open_number_ = from_rank(ranks_, 0, number);
  if (!open_number_) return false;
  page own;
  const std::size_t first = *open_number_ * page_size_;
  const std::size_t end = ranks_.rank == 0 ? first : std::min(first + page_size_, size());
  for (std::size_t index = first; index < end; ++index) {
    if (!is_here_(index)) continue;
    node_result node = own_->read(index);
    own.emplace_back(index, to_bytes(node));
  }
  const auto merge = [](page& some, page more) {
    const auto joint = some.insert(some.end(), std::make_move_iterator(more.begin()),
                                   std::make_move_iterator(more.end()));
    std::inplace_merge(some.begin(), joint, some.end());
  };
  open_ = combine(ranks_, std::move(own), merge, cluster::audience::first);
  return true;
}

}  // namespace tryst::sim::detail
