// The waiting of a logical process, from its opening to its end.
#include "lp/ports.hpp"

#include <fmt/format.h>

namespace tryst::sim::detail {
namespace {

/// One of a protocol's own guards, in the form that an ALT takes.
struct protocols_guard : tryst::detail::conditional<protocols_guard> {
  using storage = char;
  using result = void;

  protocols_guard(any_guard* guard, any_guard*& fired) noexcept : lent(guard), chosen(&fired) {}
  void describe(tryst::detail::offer& out, void* /*into*/, tryst::detail::use /*how*/) const {
    lent->describe(out);
  }
  void fire(void* /*from*/) const { *chosen = lent; }

  any_guard* lent;
  any_guard** chosen;
};

}  // namespace

void ports::open() {
  if (const pipe<notice>* inbox = all_.inbox_of(self_)) notices_ = &inbox->out;
  order_ = input_order(inputs.size());
  ranked_until_ = all_.until;
  for (input_port& input : inputs) {
    rank(input);
    if (input.line->is_slow && !slow_)
      slow_ = std::make_unique<slow_links>(all_.run.options.schedule.value(), inputs.size());
  }
}

void ports::gather_guards(activity reason) {
  receives_.clear();
  sends_.clear();
  receipts_.clear();
  waited_for_ = nullptr;
  if (reason == activity::paused) return;
  for (input_port& input : inputs) {
    if (!receives_on(input, reason)) continue;
    receives_.push_back(on_receive(input.line->messages.out, on_message{this, &input}));
    if (reason == activity::awaiting_input && input.listening) waited_for_ = input.account;
  }
  for (std::size_t index = 0; index < outputs.size() && unsent_ > 0; ++index) {
    output_port& output = outputs[index];
    if (output.unsent.empty()) continue;
    message& next = output.unsent.front();
    if (output.line->far) {
      receipts_.push_back(on_receive(output.line->far->receipts, on_receipt{&output}));
    } else {
      sends_.push_back(
          on_send(output.line->messages.in, next, on_sent{this, &output, jobs_in(next)}));
    }
    if (reason == activity::awaiting_output) waited_for_ = output.account;
  }
}

/// A process with a message in transit is not blocked, and only lets the others run. Returns false
/// if it has none.
bool ports::wait_for_slow_links(activity reason) {
  const auto is_awaited = [&](const input_port& input) {
    return receives_on(input, reason) && slow_->carries(input.line->input);
  };
  if (std::none_of(inputs.begin(), inputs.end(), is_awaited)) return false;
  yield();
  ++contacts_;
  for (input_port& input : inputs) {
    if (receives_on(input, reason)) poll_slow_link(input);
  }
  poll_outputs();
  while (notices_->size() > 0) read(notices_->receive());
  return true;
}

void ports::wait(activity reason, std::span<any_guard* const> others) {
  if (slow_ && wait_for_slow_links(reason)) [[unlikely]] {
    return;
  }
  gather_guards(reason);
  doing = reason;
  ++contacts_;
  effort_ += effort_of::wait + inputs.size() / 4;
  if (is_watched_) [[unlikely]] {
    note(reason == activity::paused           ? act::pause
         : reason == activity::awaiting_input ? act::wait_for_input
                                              : act::wait_to_send,
         awaited_wire());
  }
  blocked_since_ = blocking_log::clock::now();
  const auto on_notice = [this](notice came) { read(std::move(came)); };
  any_guard* chosen = nullptr;
  try {
    if (reason == activity::paused) {
      while (!read(notices_->receive())) {
      }
    } else if (others.empty()) [[likely]] {
      pri_alt(receives_, sends_, receipts_, on_receive(*notices_, on_notice));
    } else {
      std::vector<protocols_guard> own;
      own.reserve(others.size());
      for (any_guard* each : others) own.emplace_back(each, chosen);
      pri_alt(receives_, sends_, receipts_, on_receive(*notices_, on_notice), own);
    }
  } catch (...) {
    // The protocol may go on, as it does after `with_timeout`.
    end_wait();
    throw;
  }
  end_wait();
  // A receipt makes room, but does not itself send.
  if (!receipts_.empty()) poll_outputs();
  // The handler may use the ports, so it runs only now.
  if (chosen != nullptr) chosen->fire();
}

bool ports::read(notice came) {
  (came.control ? has_new_control_ : has_other_news_) = true;
  if (came.ordered) {
    obey(*came.ordered);
  } else if (came.control) {
    all_.trace_control(*came.control, self_);
    all_.require_room_for_control(self_, controls_.size());
    controls_.push_back(std::move(came.control->said));
    ++controls_read_;
  } else {
    outputs[came.request].wanted = true;
    outputs[came.request].line->has_request = false;
  }
  // A pause that began after the stall must wait for the next, unless `recover` is still at work.
  return came.ordered &&
         (came.ordered->ends_pause || all_.is_recovering.load(std::memory_order_relaxed));
}

void ports::obey(const order& given) {
  if (std::exchange(ranked_until_, all_.until) != all_.until) {
    for (input_port& input : inputs) rank(input);
  }
  for (std::size_t index = 0; index < given.clocks.size(); ++index) {
    if (given.clocks[index] <= inputs[index].clock) continue;
    raise_clock(inputs[index], given.clocks[index], act::raise_clock);
    ++raised_by_order_;
  }
  if (given.grow != none) grow(outputs[given.grow]);
}

std::optional<control_message> ports::take_control() {
  while (controls_.empty() && notices_->size() > 0) read(notices_->receive());
  has_new_control_ = controls_.size() > 1;
  if (controls_.empty()) return std::nullopt;
  control_message oldest = std::move(controls_.front());
  controls_.pop_front();
  ++contacts_;
  if (is_watched_) [[unlikely]] {
    all_.note_receipt(oldest, self_);
  }
  return oldest;
}

const wire* ports::awaited_wire() const noexcept {
  const wire* found = nullptr;
  if (doing == activity::awaiting_output) {
    for (const output_port& output : outputs) {
      if (must_wait_for(output)) return output.line;
      if (!output.unsent.empty()) found = output.line;
    }
  } else if (doing == activity::awaiting_input) {
    const input_port* earliest = nullptr;
    const auto lateness = [&](const input_port& input) {
      return std::pair(!input.listening || all_.is_over(input.clock), input.clock);
    };
    for (const input_port& input : inputs) {
      if (input.ended || !(input.listening || all_.is_over(input.clock))) continue;
      if (earliest == nullptr || lateness(input) < lateness(*earliest)) earliest = &input;
    }
    if (earliest != nullptr) found = earliest->line;
  }
  return found;
}

void ports::end_wait() noexcept {
  if (waited_for_ != nullptr)
    blocking_.add(doing == activity::awaiting_input, *waited_for_, blocked_since_);
  doing = activity::running;
}

void ports::refuse_second_user() const {
  all_.fail(fmt::format(
      "'{}' was used by two processes at once; receive() already waits on all its inputs together",
      all_.name_of(self_)));
}

void ports::close() {
  for (output_port& output : outputs) post_null(output, end_of_time);
  for (input_port& input : inputs) {
    input.clock = end_of_time;
    rank(input);
  }
}

void ports::finish() {
  doing = activity::finished;
  note(act::finish, nullptr);
}

process_cost ports::report() {
  return blocking_.report(self_, [this](std::size_t process) { return all_.name_of(process); });
}

void ports::persist(archive& saved) {
  saved(doing);
  for (input_port& each : inputs)
    saved(each.clock, each.listening, each.is_empty, each.ended, each.real_received, each.requests,
          each.held.type, each.line->bound, each.line->jobs_posted);
  for (output_port& each : outputs) {
    std::size_t shown = std::min<std::size_t>(each.unsent.size(), 2);
    saved(each.clock, each.wanted, each.real_posted, each.cost, each.line->capacity, shown);
    if (saved.is_reading()) each.unsent = {};
    for (std::size_t place = 0; place < shown; ++place) {
      if (saved.is_reading()) each.unsent.push_back({});
      saved(each.unsent[place].type, each.unsent[place].time);
    }
  }
}

void ports::record(act what, const wire* line, const message* about,
                   std::optional<tick> time) const {
  recorder* const log = all_.run.watch.recording();
  if (log == nullptr) return;
  step next{what, self_, line != nullptr ? line->index : none};
  if (about != nullptr) {
    next.message = {about->type,
                    time.value_or(about->time.time),
                    about->serial,
                    about->batch ? about->batch->size() : about->job.id,
                    about->first_job().time,
                    about->target};
  }
  if (what == act::grow) next.count = line->capacity;
  if (what == act::pause) next.count = static_cast<std::uint64_t>(why_paused);
  const bool sends_null = what == act::send && about->type == message_type::null_message;
  owner_.describe(next, sends_null ? std::optional(line->output) : std::nullopt);
  log->note(std::move(next));
}

}  // namespace tryst::sim::detail
