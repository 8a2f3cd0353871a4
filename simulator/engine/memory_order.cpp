#include "engine/memory_order.hpp"

namespace tryst::sim::detail {
namespace {

std::size_t count_blocks(const node_set& nodes, const cell_map& cells) noexcept {
  return (cells.cells[nodes.processes().place_of(nodes.process())] >> nodes.tuning().block_bits) +
         1;
}

// What it costs, beside the events themselves, in the time that each of those saves.
constexpr std::uint64_t cost_of_pass = 16;
constexpr std::uint64_t cost_of_block = 8;
constexpr std::uint64_t cost_of_distant_event = 2;

}  // namespace

memory_order::memory_order(const node_set& nodes, const cell_map& cells, pending_events& distant,
                           tick now)
    : nodes_(nodes),
      places_(cells.places.data()),
      distant_(distant),
      length_(static_cast<std::uint64_t>(cells.window)),
      splits_windows_(cells.has_short_cut),
      block_bits_(nodes.tuning().block_bits),
      stored_(count_blocks(nodes, cells), nodes.jobs(), nodes.pool()),
      crowded_at_(nodes.gauge().most_on_links() + nodes.members().size()),
      sorter_(cells, block_bits_),
      caused_(nodes) {
  move_to(static_cast<std::uint64_t>(now) / length_);
  waste_ = 0;
}

bool memory_order::would_pay(const node_set& nodes, const cell_map& cells, double events,
                             double ticks) noexcept {
  return !nodes.tuning().counts_costs ||
         events * static_cast<double>(cells.window) >=
             2 * ticks *
                 static_cast<double>(cost_of_pass + cost_of_block * count_blocks(nodes, cells));
}

stamp memory_order::next() {
  const stamp earliest = is_in_pass() ? first_ : first();
  if (splits_windows_ || earliest == end_of_time) return earliest;
  return {earliest.time - earliest.time % static_cast<tick>(length_), 0};
}

stamp memory_order::first() {
  if (size_ == 0) return distant_.next();
  file_staged();
  std::uint64_t ahead = 0;
  while (stored_.is_empty(window_ + ahead)) ++ahead;
  std::uint64_t least = ~std::uint64_t{0};
  for (std::size_t block = 0; block < stored_.blocks(); ++block)
    least = std::min(least, stored_.at(window_ + ahead, block).least);
  return {start_ + static_cast<tick>(ahead * length_ + (least >> 32U)),
          static_cast<std::uint32_t>(least)};
}

void memory_order::move_to(std::uint64_t window) {
  file_staged();
  window_ = window;
  start_ = static_cast<tick>(window * length_);
  const tick horizon = start_ + static_cast<tick>(length_ * calendar::windows);
  while (!distant_.empty() && distant_.top().time < horizon) {
    const event due = distant_.top();
    distant_.pop();
    job_data job{};
    if (due.job != none) distant_.take_job(due, job);
    add(due.time, due.node, due.job == none ? none : due.link(), job);
    waste_ += cost_of_distant_event;
  }
}

bool memory_order::is_worth_a_pass(stamp first, stamp limit) const noexcept {
  return limit.time - first.time >= std::min(reach_, static_cast<tick>(length_)) / 2;
}

void memory_order::begin_pass(stamp first, stamp limit) {
  move_to(static_cast<std::uint64_t>(first.time) / length_);
  first_ = first;
  end_ = std::min(limit, {std::min(start_ + static_cast<tick>(length_), first.time + reach_), 0});
  caused_until_ = end_.rank > 0 ? end_.time : end_.time - 1;
  next_block_ = 0;
  ran_ = own_events_ = 0;
  was_cut_ = false;
  wanted_ = nodes_.tuning().least_events_in_pass + 16 * nodes_.members().size() + size_;
  // Jobs for a later cell pile up until its turn. They must not fill memory, or seem too many.
  crowded_at_ = size_ + std::min<std::size_t>((crowded_at_ - size_) / 2, wanted_);
}

void memory_order::end_pass() {
  caused_until_ = -1;
  crowded_at_ = nodes_.gauge().most_on_links() + nodes_.members().size();
  const tick covered = std::max<tick>(end_.time - first_.time, 1);
  if (was_cut_ || ran_ > 2 * wanted_) {
    reach_ = std::max<tick>(std::min(reach_ / 4, covered), 1);
  } else if (ran_ < wanted_ / 2) {
    reach_ = std::max(reach_, covered * (ran_ < wanted_ / 32 ? 16 : 2));
  }
  events_ += ran_;
  waste_ += cost_of_pass + stored_.blocks() / 4;
  if (++passes_ < nodes_.tuning().passes_to_judge) return;
  pays_ = waste_ <= events_ && nodes_.tuning().counts_costs;
  passes_ = events_ = waste_ = 0;
}

void memory_order::make_room(node_id node) {
  if (size_ > nodes_.gauge().most_on_links() + nodes_.members().size())
    nodes_.gauge().overflow_links(node, size_, is_in_pass() ? time_of(running_) : start_);
  cut_pass_short();
}

/// The cells that have had their turn are then ahead of the others, which does no harm. The first
/// event is no later than any that has run, so it is still within the pass.
void memory_order::cut_pass_short() noexcept {
  end_ = std::min(end_, {std::max(time_of(running_), first_.time) + 1, 0});
  was_cut_ = true;
}

[[gnu::noinline]] void memory_order::file_staged() {
  struct destination {
    calendar::bucket* bucket;
    std::uint32_t offset;
    std::uint32_t rank;
  };
  std::array<destination, std::tuple_size_v<decltype(staged_)>> found;
  const std::size_t count = std::exchange(staged_count_, 0);
  // A product is much quicker than a quotient, and this one is too large by at most 1.
  const std::uint64_t inverse = (std::uint64_t{1} << 63U) / length_ + 1;
  for (std::size_t at = 0; at < count; ++at) {
    const auto& [ahead, packed] = staged_[at];
    auto windows = static_cast<std::uint64_t>(wide{ahead} * inverse >> 63U);
    windows -= static_cast<std::uint64_t>(windows * length_ > ahead);
    const cell_map::place where = places_[packed.head.node];
    found[at] = {&stored_.find(window_ + windows, where.cell >> block_bits_),
                 static_cast<std::uint32_t>(ahead - windows * length_),
                 packed.head.link == none ? 0 : where.rank};
    prefetch(found[at].bucket);
  }
  for (std::size_t at = 0; at < count && stored_.blocks() > 2; ++at) {
    if (found[at].bucket->end != nullptr) prefetch(found[at].bucket->end);
  }
  for (std::size_t at = 0; at < count; ++at)
    stored_.add(*found[at].bucket, staged_[at].event.head, found[at].offset, found[at].rank);
}

[[gnu::noinline]] void memory_order::add_with_care(std::uint64_t ahead, node_id node, link_id link,
                                                   const job_data& job) {
  if (size_ > crowded_at_) make_room(node);
  if (start_ + static_cast<tick>(ahead) > caused_until_ ||
      places_[node].cell >> block_bits_ != block_)
    return stage(ahead, node, link, job);
  const std::uint64_t key = std::uint64_t{places_[node].cell} << 32U | ahead;
  const event added =
      make_event(static_cast<tick>(key), sorter_.tie_of(node, link), ever_caused_++, node, none);
  if (caused_.is_overfull()) nodes_.gauge().overflow_links(node, size_, time_of(running_));
  link == none ? caused_.add(added) : caused_.add(added, job);
  if (key >> 32U != running_ >> 32U) return;
  // To stop the run, every cell would have to catch up with this one.
  own_events_ = std::exchange(busy_cell_, key >> 32U) == key >> 32U ? own_events_ + 1 : 0;
  if (own_events_ > 4 * nodes_.tuning().least_events_in_pass) cut_pass_short();
}

bool memory_order::put_back(tick time, node_id node, link_id link, const job_data& job) {
  const std::uint32_t rank = link == none ? 0 : places_[node].rank;
  if (stamp{time, rank} < end_) return false;
  packed_event packed{};
  stored_.pack(node, link, job, packed);
  stored_.add(stored_.find(window_, block_), packed.head, static_cast<std::uint32_t>(time - start_),
              rank);
  return true;
}

bool memory_order::load_next_block() {
  // Where most events are caused within the block, their numbers cannot be foreseen.
  if (count_ > 0) draws_ahead_ = ever_caused_ - caused_before_block_ < count_ / 2 + 1;
  caused_before_block_ = ever_caused_;
  caused_.start_again();
  file_staged();
  at_ = count_ = 0;
  const auto has_work = [this](std::size_t block) {
    const calendar::bucket& events = stored_.at(window_, block);
    return events.size > 0 && stamp{start_ + static_cast<tick>(events.least >> 32U),
                                    static_cast<std::uint32_t>(events.least)} < end_;
  };
  while (next_block_ < stored_.blocks() && !has_work(next_block_)) ++next_block_;
  if (next_block_ == stored_.blocks()) {
    end_pass();
    return false;
  }
  block_ = next_block_++;
  const calendar::bucket& loaded = stored_.take(window_, block_);
  fetcher_.aim_at(next_block_ < stored_.blocks() ? stored_.at(window_, next_block_)
                                                 : calendar::bucket{});

  if (unsorted_.size() < loaded.size) {
    unsorted_.resize(loaded.size + loaded.size / 4);
    sorted_.resize(unsorted_.size() + node_distance);
  }
  calendar::bucket& left = stored_.find(window_, block_);
  item* last = unsorted_.data();
  stored_.for_each(loaded, [&, safe = end_.time - start_](const stored_event& each) {
    if (each.offset >= safe) [[unlikely]] {
      const std::uint32_t rank = each.link == none ? 0 : places_[each.node].rank;
      if (stamp{start_ + each.offset, rank} >= end_)
        return stored_.add(left, each, each.offset, rank);
    }
    *last++ = {std::uint64_t{places_[each.node].cell} << 32U | each.offset, &each,
               &nodes_[each.node]};
  });
  count_ = static_cast<std::size_t>(last - unsorted_.data());
  waste_ += cost_of_block + (loaded.size - count_) / 4;
  sorter_.sort({unsorted_.data(), count_}, sorted_.data());
  std::fill_n(&sorted_[count_], node_distance, sorted_[0]);
  for (std::size_t at = 0; at < node_distance; ++at) node_set::prefetch_node(*sorted_[at].target);
  return true;
}

void memory_order::draw_ahead() {
  fetcher_.step();
  const std::span<const item> next(&sorted_[at_], std::min(count_ - at_, draws_across_nodes::most));
  parts_.fetch_counts(nodes_);
  if (!draws_ahead_) return;
  draws_.draw(next.size(), [next](std::size_t at) {
    return std::pair(next[at].target, next[at].stored->link == none);
  });
}

}  // namespace tryst::sim::detail
