#include "base/min_heap.hpp"
#include "base/ring_buffer.hpp"
#include "nodes/savable.hpp"
#include "nodes/servers.hpp"

namespace tryst::sim::detail {
namespace {

class general_server final : public capable<node, copied<general_server>> {
 public:
  general_server(const node_setup& setup, const plain_server& settings)
      : capable(setup),
        servers_(settings.servers),
        newest_first_(settings.discipline == discipline::lifo),
        lines_(settings.priorities.size() + 1) {
    for (std::size_t line = 0; const std::string& name : settings.priorities)
      line_of_class_.find_or_add(setup.net.class_index(name), line++);
  }

 private:
  /// `due` is the service time while the job waits, and its departure once it has started.
  struct customer : resident {
    tick due;
    auto key() const noexcept { return std::pair(due, number); }
  };

  std::size_t jobs_to_copy() const noexcept override {
    return serving_.size() + (newest_first_ ? waiting_ : 0);
  }

  void on_arrival(const job_data& job, std::uint64_t number, outbox& out) override {
    if (waiting_ + serving_.size() >= group().room) return stats_.dropped(now(), job);
    const customer arriving{{job, number, now(), never}, service_time(job, number, out)};
    if (serving_.size() < servers_) {
      begin_service(arriving);
    } else {
      const std::size_t* ranked = line_of_class_.find(job.job_class);
      (ranked != nullptr ? lines_[*ranked] : lines_.back()).push_back(arriving);
      stats_.queue_is(now(), ++waiting_);
    }
    holds(waiting_ + serving_.size());
  }

  void on_wake(outbox& out) override {
    const customer done = serving_.pop();
    stats_.left({done.arrived, done.started, now(), done.job.job_class,
                 send_after(done.job, done.number, done.arrived, done.started, now(), out)},
                done.job.id);
    next_wake_ = serving_.empty() ? never : serving_.top().due;
    for (ring_buffer<customer>& line : lines_) {
      if (line.empty()) continue;
      begin_service(newest_first_ ? line.back() : line.front());
      newest_first_ ? line.pop_back() : line.pop_front();
      --waiting_;
      return;
    }
  }

  draw_numbers_needed draws_at_timer() const noexcept override {
    return serving_.empty() ? draw_numbers_needed{}
                            : draw_numbers_needed{.routing = serving_.top().number};
  }

  void begin_service(customer next) {
    next.started = now();
    next.due = later(now(), next.due);
    serving_.push(next);
    next_wake_ = serving_.top().due;
  }

  void on_persist(archive& saved) override {
    saved(waiting_, serving_);
    for (ring_buffer<customer>& line : lines_) saved(line);
  }

  void enter_open_visits(node_statistics& into, tick end, tick /*horizon*/) const override {
    const auto remains = [&](const customer& each) {
      into.remains({each.arrived, each.started, never, each.job.job_class, 0}, end, each.job.id);
    };
    std::for_each(serving_.begin(), serving_.end(), remains);
    for (const ring_buffer<customer>& line : lines_) {
      for (std::size_t at = 0; at < line.size(); ++at) remains(line[at]);
    }
  }

  std::uint64_t servers_;
  bool newest_first_;
  std::uint64_t waiting_ = 0;
  min_heap<customer> serving_;
  std::vector<ring_buffer<customer>> lines_;  ///< Highest priority first.
  class_map<std::size_t> line_of_class_;      ///< Any other class takes the last line.
};

}  // namespace

std::unique_ptr<node> make_general_server(const node_setup& setup, const plain_server& settings) {
  return make_node<general_server>(setup, settings);
}

}  // namespace tryst::sim::detail
