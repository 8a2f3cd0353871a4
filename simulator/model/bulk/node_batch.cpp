// The part of taking a batch that all kinds share: the digest, and routing.
#include <numeric>

#include "model/bulk/scatter.hpp"
#include "model/lineage.hpp"
#include "model/node.hpp"

namespace tryst::sim::detail {
namespace {

/// By chunk, how many jobs depart before it; and last, how many do in all.
std::vector<std::size_t> count_departures(const job_batch& batch) {
  std::vector<std::size_t> before(batch.chunks.count + 1);
  const auto count = [&](chunk own) {
    before[own.index + 1] =
        own.size() - (batch.has_dropped
                          ? static_cast<std::size_t>(std::count(batch.departs + own.first,
                                                                batch.departs + own.end, never))
                          : 0);
  };
  if (batch.has_dropped) {
    batch.hands.each(batch.chunks, count);
  } else {
    for (std::size_t index = 0; index < batch.chunks.count; ++index) count(batch.chunks[index]);
  }
  std::partial_sum(before.begin(), before.end(), before.begin());
  return before;
}

void copy_all(const job_batch& batch, tick delay, const std::function<void(chunk)>& prepare) {
  const job_columns added = batch.outputs[0].append(batch.hands.pool, batch.jobs.size);
  batch.hands.each(batch.chunks, [&](chunk own) {
    prepare(own);
    std::transform(batch.departs + own.first, batch.departs + own.end, added.time() + own.first,
                   [delay](tick departs) { return departs + delay; });
    batch.jobs.part(own.first, own.end).copy_to(added.part(own.first, own.end), 1);
  });
}

}  // namespace

/// Routes a batch as `node::send` would route its jobs one by one.
class node::batch_router {
 public:
  batch_router(node& from, const job_batch& batch) : from_(from), batch_(batch) {
    for (const output& via : from.net_.outputs(from.id_)) {
      first_queues_.push_back(static_cast<std::uint32_t>(delays_.size()));
      delays_.insert(delays_.end(), via.targets, via.delay);
      if (via.carries_jobs) carrying_.push_back(&via);
    }
    if (from.choice_ == route_choice::drawn || delays_.size() > from.output_count_)
      bits_ = {batch.hands.pool, batch.jobs.size};
  }

  void route(const std::function<void(chunk)>& prepare) {
    const std::vector<std::size_t> before = count_departures(batch_);
    from_.sent_ += before.back() * batch_.copies;
    if (from_.choice_ == route_choice::only && !batch_.has_dropped)
      return copy_all(batch_, delays_[0], prepare);
    scatter jobs(batch_, batch_.outputs);
    batch_.hands.each(batch_.chunks, [&](chunk own) {
      prepare(own);
      if (bits_.capacity() > 0) {
        draw_bits(batch_.hands.vectors, from_.stream(purpose::routing), batch_.number + own.first,
                  {bits_.data() + own.first, own.size()});
      }
      if (from_.choice_ != route_choice::every) choose(jobs, own, before[own.index]);
    });
    if (from_.choice_ == route_choice::every) return copy_to_each();
    jobs.deliver(delays_, std::identity());
    if (from_.choice_ == route_choice::in_turn && before.back() > 0) {
      const output* last = carrying_[(first_turn() + before.back() - 1) % carrying_.size()];
      from_.turn_ = static_cast<std::uint32_t>(last - from_.outputs_ + 1) % from_.output_count_;
    }
  }

 private:
  std::uint32_t first_queue(const output& via) const noexcept {
    return first_queues_[static_cast<std::size_t>(&via - from_.outputs_)];
  }

  std::uint32_t queue_of(const output& via, std::size_t job) const noexcept {
    return first_queue(via) + (via.targets > 1 ? via.member(bits_[job]) : 0);
  }

  std::size_t first_turn() const noexcept {
    return static_cast<std::size_t>(
        std::lower_bound(carrying_.begin(), carrying_.end(), from_.outputs_ + from_.turn_) -
        carrying_.begin());
  }

  void choose(scatter& jobs, chunk own, std::size_t departed) const {
    if (from_.choice_ == route_choice::only) {
      jobs.choose(own, [](std::size_t /*job*/) { return 0U; });
    } else if (from_.choice_ == route_choice::drawn) {
      jobs.choose(own,
                  [&](std::size_t job) { return queue_of(from_.drawn_output(bits_[job]), job); });
    } else {
      jobs.choose(own, [&, turn = first_turn() + departed](std::size_t job) mutable {
        return queue_of(*carrying_[turn++ % carrying_.size()], job);
      });
    }
  }

  void copy_to_each() {
    for (std::uint32_t branch = 0; branch < carrying_.size(); ++branch) {
      const output& via = *carrying_[branch];
      scatter jobs(batch_, batch_.outputs.subspan(first_queue(via), via.targets));
      batch_.hands.each(batch_.chunks, [&](chunk own) {
        jobs.choose(own, [&](std::size_t job) {
          return via.targets > 1 ? via.member(bits_of_copy(bits_[job], branch)) : 0;
        });
      });
      jobs.deliver(std::span(delays_).subspan(first_queue(via)),
                   [&](std::uint64_t word) { return lineage::push(word, branch, batch_.copies); });
    }
  }

  node& from_;
  const job_batch& batch_;
  std::vector<std::uint32_t> first_queues_;  ///< By output.
  std::vector<tick> delays_;                 ///< By queue.
  std::vector<const output*> carrying_;
  buffer<std::uint64_t> bits_;
};

job_batch node::open_batch(const job_columns& jobs, const batch_setting& setting,
                           std::uint64_t number) const {
  tick longest_delay = 0;
  for (const output& via : net_.outputs(id_)) longest_delay = std::max(longest_delay, via.delay);
  const std::uint32_t copies = choice_ == route_choice::every     ? copies_
                               : choice_ == route_choice::nowhere ? 0
                                                                  : 1;
  return {setting, jobs, setting.hands.split(jobs.size), number, copies, last_tick - longest_delay};
}

ledger& node::books_for(const job_batch& batch, const chunk& own) {
  if (own.index == 0) return books_;
  std::unique_ptr<ledger>& side = batch.side_books[own.index - 1];
  if (!side) side = std::make_unique<ledger>(net_.warmup, net_.classes.size());
  return *side;
}

void node::send_all(const job_batch& batch, const std::function<void(chunk)>& prepare) {
  if (batch.departs == nullptr || batch.copies == 0) return batch.hands.each(batch.chunks, prepare);
  batch_router(*this, batch).route(prepare);
}

bool node::arrive_all(const job_columns& jobs, const batch_setting& setting) {
  job_batch batch = open_batch(jobs, setting, arrivals_);
  now_ = jobs.time()[jobs.size - 1];
  if (books_.is_observed() || now_ > batch.latest || !on_batch(batch)) return false;
  std::vector<std::uint64_t> digests(batch.chunks.count);
  send_all(batch, [&](chunk own) {
    const job_columns part = jobs.part(own.first, own.end);
    digests[own.index] =
        batch.hands.vectors.digest(name_hash_, arrivals_ + own.first, part.time(), part.id(),
                                   part.origin(), part.lineage(), part.size);
    books_for(batch, own).arrived_all(part);
  });
  digest_ = std::accumulate(digests.begin(), digests.end(), digest_);
  arrivals_ += jobs.size;
  return true;
}

}  // namespace tryst::sim::detail
