// The outputs of a logical process.
#include <fmt/format.h>

#include "lp/ports.hpp"
#include "recording/costs.hpp"

namespace tryst::sim::detail {

void ports::add_output(wire& line) {
  outputs.push_back({&line, blocking_.account_of(line.to), {all_.run.from}});
}

[[gnu::always_inline]] inline void ports::count_sent(output_port& output, const message& moved,
                                                     std::size_t jobs) {
  const message_type type = moved.type;
  if (type == message_type::job) output.cost.real_messages += jobs;
  output.null_is_last = type == message_type::null_message;
  output.cost.null_messages += static_cast<std::uint64_t>(output.null_is_last);
  const sender<message>& buffer = output.line->messages.in;
  if (output.cost.peak_buffer < buffer.capacity()) note_buffered(output.cost, buffer.size());
  if (recorder* log = is_watched_ && !output.line->is_slow ? all_.run.watch.recording() : nullptr)
    log->note_sent(output.line->index, moved.serial, buffer.size());
}

void ports::on_sent::operator()() const {
  if (self->doing == activity::awaiting_output) self->waited_for_ = output->account;
  self->count_sent(*output, output->unsent.front(), jobs);
  output->unsent.pop_front();
  --self->unsent_;
}

[[gnu::always_inline]] inline bool ports::try_send(output_port& output, message& next) {
  if (output.line->far) [[unlikely]] {
    return try_send_far(output, next);
  }
  const sender<message>& to = output.line->messages.in;
  const std::size_t jobs = jobs_in(next);
  // NOLINTBEGIN(bugprone-use-after-move): a move takes only the batch, and only if it succeeds
  if (output.null_is_last && to.size() > 0 && to.try_replace(std::move(next))) {
    ++output.cost.annihilated;
    note(act::annihilate, output.line, &next);
  } else if (!to.try_send(std::move(next))) {
    return false;
  }
  count_sent(output, next, jobs);
  // NOLINTEND(bugprone-use-after-move)
  return true;
}

void ports::post(output_port& output, message&& sent) {
  if (const stamp first = sent.first_job(); first < output.clock && !all_.is_over(first))
    refuse_early_job(output, first);
  if (output.clock == end_of_time) return;
  if (all_.is_over(sent.time)) [[unlikely]] {
    if (sent.batch) {
      sent.time = {std::min(all_.until, last_tick + 1), 0};
    } else {
      output.ended_by = sent.time;
      sent = {message_type::end, end_of_time};
    }
  }
  output.clock = sent.time;
  output.wanted = false;
  sent.serial = ++output.posted;
  note(act::send, output.line, &sent);
  if (sent.type == message_type::job) {
    ++output.real_posted;
    jobs_in_transit += static_cast<std::int64_t>(!output.line->far);
  } else {
    passes_clocks_on = passes_clocks_on || sent.type == message_type::null_message;
    effort_ += effort_of::null;
  }
  if (!output.unsent.empty() || !try_send(output, sent)) keep_unsent(output, std::move(sent));
}

void ports::keep_unsent(output_port& output, message&& sent) {
  if (!output.unsent.empty() && !all_.waits_for_nulls &&
      output.unsent.back().type == message_type::null_message &&
      !(output.is_offered && output.unsent.size() == 1)) {
    output.unsent.pop_back();
    note(act::annihilate, output.line, &sent);
    --unsent_;
    if (output.unsent.empty() && try_send(output, sent)) return;
  }
  output.unsent.push_back(std::move(sent));
  // Only a node can get so far, by sending a great many jobs in one step.
  if (++unsent_ > all_.run.gauge.most_on_links())
    all_.run.gauge.overflow_links(output.line->to, unsent_, output.clock.time);
}

void ports::refuse_early_job(const output_port& output, stamp job) const {
  all_.fail(
      fault::causality_error,
      fmt::format("a null promised too much: '{}' has a job for time {} on the link {}, after a "
                  "null for {}{}",
                  all_.name_of(self_), all_.in_words(job), all_.name_of(*output.line),
                  all_.in_words(std::min(output.clock, output.ended_by)),
                  output.ended_by < end_of_time
                      ? "; that null was sent as the end marker, since the run ends by then"
                      : ""));
}

bool ports::try_send_far(output_port& output, message& next) {
  span_of_ranks& far = *output.line->far;
  if (!std::exchange(output.is_offered, true)) {
    far.to_receiver.post(next);
    ++output.in_flight;
  }
  while (far.receipts.size() > 0 && far.receipts.try_receive()) --output.in_flight;
  if (output.in_flight > output.line->capacity) return false;
  output.is_offered = false;
  note_buffered(output.cost, output.in_flight);
  count_sent(output, next, jobs_in(next));
  return true;
}

bool ports::send_unsent() {
  bool clear = true;
  for (output_port& output : outputs) {
    for (; !output.unsent.empty() && try_send(output, output.unsent.front()); --unsent_) {
      output.unsent.pop_front();
    }
    clear = clear && !must_wait_for(output);
  }
  return clear;
}

bool ports::force_outputs() {
  while (!poll_outputs()) {
    bool grew = false;
    for (output_port& output : outputs) {
      if (!must_wait_for(output) || !output.line->growable) continue;
      if (output.line->capacity > all_.run.gauge.most_on_links())
        all_.overflow(*output.line, output.unsent.front().time.time);
      grow(output);
      grew = true;
    }
    if (!grew) return false;
  }
  return true;
}

bool ports::must_wait_for(const output_port& output) const noexcept {
  // A null that has been offered to another rank cannot be replaced, so a job may be behind it.
  const auto is_job = [&](std::size_t place) {
    return place < output.unsent.size() && output.unsent[place].type == message_type::job;
  };
  return !output.unsent.empty() && (all_.waits_for_nulls || is_job(0) || is_job(1));
}

void ports::grow(output_port& output) {
  // In small steps, so that the size reported is close to the least that would do.
  std::size_t& capacity = output.line->capacity;
  capacity += std::max<std::size_t>(1, capacity / 8);
  output.line->messages.in.reserve(capacity);
  output.cost.grew = true;
  note(act::grow, output.line);
}

}  // namespace tryst::sim::detail
