// The part of taking a batch that all kinds share: the digest, and routing.
#include "nodes/arrays/array_processing.hpp"

#include <numeric>

#include "model/lineage.hpp"
#include "nodes/arrays/scatter.hpp"
#include "nodes/savable.hpp"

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
    batch.workers.each(batch.chunks, count);
  } else {
    for (std::size_t index = 0; index < batch.chunks.count; ++index) count(batch.chunks[index]);
  }
  std::partial_sum(before.begin(), before.end(), before.begin());
  return before;
}

void copy_all(const job_batch& batch, tick delay, const std::function<void(chunk)>& prepare) {
  const job_columns added = batch.outputs[0].append(batch.workers.pool, batch.jobs.size);
  batch.workers.each(batch.chunks, [&](chunk own) {
    prepare(own);
    std::transform(batch.departs + own.first, batch.departs + own.end, added.time() + own.first,
                   [delay](tick departs) { return departs + delay; });
    batch.jobs.part(own.first, own.end).copy_to(added.part(own.first, own.end), 1);
  });
}

/// Routes a batch as `node::send` would route its jobs one by one.
class batch_router {
 public:
  batch_router(const router& routes, const node& sender, const job_batch& batch)
      : routes_(routes), sender_(sender), batch_(batch) {
    for (const output& via : sender.outputs()) {
      first_queues_.push_back(static_cast<std::uint32_t>(delays_.size()));
      delays_.insert(delays_.end(), via.targets, via.delay);
      if (via.carries_jobs) carrying_.push_back(&via);
    }
    if (routes.how() == router::rule::drawn || delays_.size() > sender.outputs().size())
      bits_ = {batch.workers.pool, batch.jobs.size};
  }

  /// `before` is from `count_departures`.
  void route(const std::vector<std::size_t>& before, const std::function<void(chunk)>& prepare) {
    if (routes_.how() == router::rule::only && !batch_.has_dropped)
      return copy_all(batch_, delays_[0], prepare);
    scatter jobs(batch_, batch_.outputs);
    batch_.workers.each(batch_.chunks, [&](chunk own) {
      prepare(own);
      if (bits_.capacity() > 0) {
        draw_bits(batch_.workers.vectors, {sender_.key(), purpose::routing},
                  batch_.number + own.first, {bits_.data() + own.first, own.size()});
      }
      if (routes_.how() != router::rule::every) choose(jobs, own, before[own.index]);
    });
    if (routes_.how() == router::rule::every) return copy_to_each();
    jobs.deliver(delays_, std::identity());
  }

  /// Whose turn it is once so many jobs have departed. There must be some.
  std::uint32_t turn_after(std::size_t departed) const noexcept {
    const output* last = carrying_[(first_turn() + departed - 1) % carrying_.size()];
    return static_cast<std::uint32_t>((place_of(*last) + 1) % sender_.outputs().size());
  }

 private:
  std::size_t place_of(const output& via) const noexcept {
    return static_cast<std::size_t>(&via - sender_.outputs().data());
  }

  std::uint32_t first_queue(const output& via) const noexcept {
    return first_queues_[place_of(via)];
  }

  std::uint32_t queue_of(const output& via, std::size_t job) const noexcept {
    return first_queue(via) + (via.targets > 1 ? via.member(bits_[job]) : 0);
  }

  std::size_t first_turn() const noexcept {
    return static_cast<std::size_t>(
        std::lower_bound(carrying_.begin(), carrying_.end(), &sender_.outputs()[batch_.turn]) -
        carrying_.begin());
  }

  void choose(scatter& jobs, chunk own, std::size_t departed) const {
    if (routes_.how() == router::rule::only) {
      jobs.choose(own, [](std::size_t /*job*/) { return 0U; });
    } else if (routes_.how() == router::rule::drawn) {
      jobs.choose(own, [&](std::size_t job) {
        return queue_of(routes_.drawn(sender_.group().outputs, bits_[job]), job);
      });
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
      batch_.workers.each(batch_.chunks, [&](chunk own) {
        jobs.choose(own, [&](std::size_t job) {
          return via.targets > 1 ? via.member(router::draw_of_copy(bits_[job], branch)) : 0;
        });
      });
      jobs.deliver(std::span(delays_).subspan(first_queue(via)),
                   [&](std::uint64_t word) { return lineage::push(word, branch, batch_.copies); });
    }
  }

  const router& routes_;
  const node& sender_;
  const job_batch& batch_;
  std::vector<std::uint32_t> first_queues_;  ///< By output.
  std::vector<tick> delays_;                 ///< By queue.
  std::vector<const output*> carrying_;
  buffer<std::uint64_t> bits_;
};

}  // namespace

job_batch node_arrays::open_batch(const job_columns& jobs, const batch_setting& setting,
                                  std::uint64_t number) const {
  tick longest_delay = 0;
  for (const output& via : node_.outputs()) longest_delay = std::max(longest_delay, via.delay);
  return {setting,
          node_.stats_,
          jobs,
          setting.workers.split(jobs.size),
          number,
          node_.routes_.copies(),
          last_tick - longest_delay};
}

void node_arrays::send_all(const job_batch& batch,
                           const std::function<void(chunk)>& prepare) const {
  if (batch.departs == nullptr || batch.copies == 0)
    return batch.workers.each(batch.chunks, prepare);
  const std::vector<std::size_t> before = count_departures(batch);
  batch_router(node_.routes_, node_, batch).route(before, prepare);
}

void node_arrays::take_turns(job_batch& batch) const {
  router& routes = node_.routes_;
  batch.turn = routes.turn;
  if (routes.how() != router::rule::in_turn) return;
  if (const std::size_t departed = count_departures(batch).back(); departed > 0)
    routes.turn = batch_router(routes, node_, batch).turn_after(departed);
}

std::optional<job_batch> node_arrays::guess(const job_columns& jobs, const batch_setting& setting,
                                            std::uint64_t number) const {
  const array_processing* const kind = node_.can().arrays;
  if (kind == nullptr || node_.stats_.sees_each_visit()) return std::nullopt;
  job_batch batch = open_batch(jobs, setting, number);
  if (jobs.time()[jobs.size - 1] > batch.latest) return std::nullopt;
  kind->guess_batch(batch);
  return batch;
}

bool node_arrays::settle(job_batch& batch) const {
  node_.now_ = batch.jobs.time()[batch.jobs.size - 1];
  if (!node_.can().arrays->settle_batch(batch)) return false;
  node_.arrivals_ += batch.jobs.size;
  take_turns(batch);
  return true;
}

void node_arrays::finish(const job_batch& batch) const {
  node_.can().arrays->enter_batch(batch);
  std::vector<std::uint64_t> digests(batch.chunks.count);
  send_all(batch, [&](chunk own) {
    digests[own.index] = digest_of(batch.jobs, batch.number, own, batch.workers.vectors);
    batch.stats_for(own).arrived_all(batch.jobs.part(own.first, own.end));
  });
  node_.digest_ = std::accumulate(digests.begin(), digests.end(), node_.digest_);
}

void node_arrays::count_all(const job_columns& jobs, worker_group& workers) const {
  const chunking chunks = workers.split(jobs.size);
  std::vector<std::uint64_t> digests(chunks.count);
  workers.each(chunks, [&](chunk own) {
    digests[own.index] = digest_of(jobs, node_.arrivals_, own, workers.vectors);
  });
  node_.now_ = jobs.time()[jobs.size - 1];
  node_.digest_ = std::accumulate(digests.begin(), digests.end(), node_.digest_);
  node_.arrivals_ += jobs.size;
}

std::uint64_t node_arrays::digest_of(const job_columns& jobs, std::uint64_t number, chunk own,
                                     const vector_kernels& vectors) const {
  const job_columns part = jobs.part(own.first, own.end);
  return vectors.digest(node_.name_hash_, number + own.first, part.time(), part.id(), part.origin(),
                        part.lineage(), part.size);
}

void node_arrays::persist_state(archive& saved) const {
  std::uint32_t steps = node_.gauge_steps_;
  saved(node_.next_wake_, node_.now_, node_.last_departure_, node_.arrivals_, node_.routes_.turn,
        steps);
  set_gauge(steps);
  node_.can().saving->on_persist(saved);
}

void node_arrays::set_gauge(std::uint32_t steps) const noexcept {
  if (steps != node_.gauge_steps_)
    node_.group_.gauge.move(node_.id_, std::exchange(node_.gauge_steps_, steps), steps);
}

void node_arrays::write_figures(archive& saved) const { saved(node_.digest_, node_.stats_); }

void node_arrays::add_figures(archive& saved) const {
  std::uint64_t digest = 0;
  const std::unique_ptr<node_statistics> more = node_.stats_.make_empty();
  saved(digest, *more);
  node_.digest_ += digest;
  add_statistics(*more);
}

}  // namespace tryst::sim::detail
