#include "nodes/source_nodes.hpp"

#include <fmt/format.h>

#include <numeric>

#include "nodes/arrays/array_processing.hpp"
#include "nodes/savable.hpp"
#include "nodes/timetable.hpp"

namespace tryst::sim::detail {
namespace {

/// Gives the times of a source's arrivals from its next on, for as long as the answer is true.
template <class WantsMore>
void run_ahead(const node& source, timetable coming, WantsMore wants_more) {
  const random_stream gaps{source.key(), purpose::service};
  const auto draw = [&](std::uint64_t number) {
    return source.group().services.usual()->draw(gaps, number);
  };
  for (tick time = source.next_wake(); time <= last_tick && wants_more(time);)
    time = coming.next(draw);
}

class source_node final : public capable<node, copied<source_node>, array_processing> {
 public:
  source_node(const node_setup& setup, const source& settings)
      : capable(setup),
        class_(setup.net.class_index(settings.job_class)),
        times_(settings, key(), setup.net.time) {}

  tick least_delay() const override { return never; }

  void foresee_jobs(const std::function<bool(tick)>& wants_more) const override {
    run_ahead(*this, times_, std::cref(wants_more));
  }

 private:
  void on_start(outbox& out) override { expect(next_time(out)); }
  void on_arrival(const job_data& /*job*/, std::uint64_t /*number*/, outbox& /*out*/) override {}

  void on_wake(outbox& out) override {
    const job_data job = make_job(made_, class_);
    stats_.emitted(now(), job, send(job, made_, now(), out));
    ++made_;
    expect(next_time(out));
  }

  tick next_time(const outbox& out) {
    return times_.next([&](std::uint64_t number) { return usual_draw(number, out); });
  }

  draw_numbers_needed draws_at_timer() const noexcept override {
    return {times_.next_gap(), made_};
  }

  void on_persist(archive& saved) override { saved(made_, times_); }

  void expect(tick time) { next_wake_ = time == never ? never : later(0, time); }

  // The same for arrays of jobs.

  const timetable* coming_jobs() const noexcept override { return &times_; }

  std::optional<job_batch> move_past(const timetable_step& jobs,
                                     const batch_setting& setting) override {
    const node_arrays whole(*this);
    job_batch batch = whole.open_batch({.size = jobs.count}, setting, made_);
    if (stats_.sees_each_visit() || jobs.last > batch.latest) return std::nullopt;
    made_ += jobs.count;
    reach(jobs.last);
    whole.take_turns(batch);
    expect(jobs.next);
    times_.skip(jobs);
    return batch;
  }

  void emit_all(std::span<const tick> times, job_batch& batch) override {
    const job_queue made(batch.workers.pool, times.size());
    const job_columns jobs = batch.jobs = made.jobs();
    const job_data sample = make_job(batch.number + jobs.size - 1, class_);
    batch.departs = times.data();
    node_arrays(*this).send_all(batch, [&](chunk own) {
      const job_columns part = jobs.part(own.first, own.end);
      std::copy_n(&times[own.first], part.size, part.born());
      std::iota(part.id(), part.id() + part.size, sample.id - (jobs.size - 1) + own.first);
      std::fill_n(part.origin(), part.size, job_columns::origin_of(sample));
      std::fill_n(part.lineage(), part.size, sample.lineage);
    });
    stats_.emitted_all(times, class_, batch.copies);
  }

  std::uint64_t made_ = 0;
  std::uint32_t class_;
  timetable times_;
};

class general_source final : public capable<node, copied<general_source>> {
 public:
  general_source(const node_setup& setup, const source& settings, const class_sequence& classes)
      : capable(setup),
        settings_(settings),
        classes_(classes),
        times_(settings, key(), setup.net.time) {
    auto indices = std::make_shared<std::vector<std::uint32_t>>();
    for (const std::string& name : classes.names) indices->push_back(net().class_index(name));
    indices_ = std::move(indices);
  }

  tick least_delay() const override { return never; }

  /// An empty batch counts as a job, so that the answer always comes to be false.
  void foresee_jobs(const std::function<bool(tick)>& wants_more) const override {
    run_ahead(*this, times_, [&, batch = batches_](tick time) mutable {
      const double size = settings_.batch_size ? size_of_batch(batch++) : 1;
      for (std::uint64_t told = 1; wants_more(time); ++told) {
        if (!(static_cast<double>(told) < size)) return true;
      }
      return false;
    });
  }

 private:
  void on_start(outbox& out) override { expect_batch(out); }
  void on_arrival(const job_data& /*job*/, std::uint64_t /*number*/, outbox& /*out*/) override {}

  void on_wake(outbox& out) override {
    const std::uint64_t size =
        std::min(draw_batch_size(), settings_.jobs.value_or(unlimited) - made_);
    for (const std::uint64_t end = made_ + size; made_ < end; ++made_) {
      const std::uint32_t job_class = (*indices_)[classes_.by_job[made_ % classes_.by_job.size()]];
      const job_data job = make_job(made_, job_class);
      stats_.emitted(now(), job, send(job, made_, now(), out));
    }
    expect_batch(out);
  }

  double size_of_batch(std::uint64_t number) const {
    const duration& sizes = *settings_.batch_size;
    return distribution_of(sizes).draw(stream(purpose::batch_size), number) + sizes.shift();
  }

  std::uint64_t draw_batch_size() {
    if (!settings_.batch_size) return 1;
    const double size = size_of_batch(batches_++);
    if (size <= static_cast<double>(std::min<std::uint64_t>(net().options.max_jobs, none)))
      return static_cast<std::uint64_t>(size);
    throw run_error(fmt::format(
        "at time {}, '{}' would make {:g} jobs at once, which is more than 'max_jobs' allows",
        net().time.to_units(now()), net().name_of(id()), size));
  }

  void expect_batch(const outbox& out) {
    const tick time =
        made_ >= settings_.jobs.value_or(unlimited)
            ? never
            : times_.next([&](std::uint64_t number) { return usual_draw(number, out); });
    next_wake_ = time == never ? never : later(0, time);
  }

  void on_persist(archive& saved) override { saved(made_, batches_, times_); }

  const source& settings_;
  const class_sequence& classes_;
  /// The model's index for each of their names. Copies of the node share it.
  std::shared_ptr<const std::vector<std::uint32_t>> indices_;
  std::uint64_t made_ = 0;
  std::uint64_t batches_ = 0;
  timetable times_;
};

}  // namespace

std::unique_ptr<node> make_plain_source(const node_setup& setup, const source& settings) {
  return make_node<source_node>(setup, settings);
}

std::unique_ptr<node> make_general_source(const node_setup& setup, const source& settings,
                                          const class_sequence& classes) {
  return make_node<general_source>(setup, settings, classes);
}

}  // namespace tryst::sim::detail
