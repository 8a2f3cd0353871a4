// The inputs of a logical process.
#include <fmt/format.h>

#include "lp/ports.hpp"

namespace tryst::sim::detail {

void ports::add_input(wire& line) {
  inputs.push_back({&line, blocking_.account_of(line.from), {all_.run.from}});
}

[[gnu::always_inline]] inline void ports::accept(input_port& input, message&& received) {
  if (const stamp first = received.first_job(); first < input.clock && !all_.is_over(first))
    refuse_late_job(input, first);
  if (is_watched_) [[unlikely]]
    show_receipt(input, received);
  input.real_received += static_cast<std::uint64_t>(received.type == message_type::job);
  input.ended = received.type == message_type::end;
  input.asked = false;
  ++contacts_;
  if (receipt taken; input.line->far) [[unlikely]] {
    input.line->far->receipts_to_sender.post(taken);
    jobs_in_transit += static_cast<std::int64_t>(received.type == message_type::job);
  }
  if (all_.is_over(input.clock)) [[unlikely]]
    return;
  input.clock = std::max(input.clock, received.time);
  input.held.type = received.batch ? message_type::null_message : received.type;
  input.held.time = received.time;
  input.held.serial = received.serial;
  input.held.target = received.target;
  input.held.job = received.job;
  if (received.batch) {
    --jobs_in_transit;
    take_batch(std::move(received.batch), *input.line);
  }
  listen(input, false);
}

void ports::on_message::operator()(message received) const {
  if (self->doing == activity::awaiting_input) self->waited_for_ = input->account;
  if (self->slow_ && self->slow_->keeps(*input->line, received)) [[unlikely]] {
    return;
  }
  self->accept(*input, std::move(received));
}

bool ports::poll_slow_link(input_port& input) {
  const bool was_in_transit = slow_->carries(input.line->input);
  std::optional<message> received =
      was_in_transit ? slow_->try_receive(*input.line) : input.line->messages.out.try_receive();
  if (!received || (!was_in_transit && slow_->keeps(*input.line, *received))) return false;
  accept(input, std::move(*received));
  return true;
}

[[gnu::always_inline]] inline bool ports::poll(input_port& input) {
  if (slow_) [[unlikely]] {
    return poll_slow_link(input);
  }
  const receiver<message>& from = input.line->messages.out;
  // This spares an attempt that is bound to fail. A rendezvous can only be tried.
  if (from.size() == 0 && from.capacity() > 0) return false;
  std::optional<message> received = from.try_receive();
  if (received) accept(input, std::move(*received));
  return received.has_value();
}

bool ports::poll_inputs() {
  bool any = false;
  auto kept = to_poll_.begin();
  for (input_port* const input : to_poll_) {
    any = (input->is_empty && poll(*input)) || any;
    input->is_listed = input->is_empty;
    if (input->is_listed) *kept++ = input;
  }
  to_poll_.erase(kept, to_poll_.end());
  return any;
}

void ports::show_receipt(const input_port& input, const message& received) const {
  // The jobs of a batch are traced as they arrive at their nodes.
  if (all_.run.watch.is_traced() && !received.batch) {
    const bool is_job = received.type == message_type::job;
    auto [from, to] = all_.ends_of(*input.line);
    all_.run.watch.trace(std::move(from),
                         is_job ? all_.run.net.name_of(received.target) : std::move(to),
                         received.time.time, received.type, is_job ? &received.job : nullptr);
  }
  note(act::receive, input.line, &received);
}

void ports::refuse_late_job(const input_port& input, stamp job) const {
  all_.fail(
      fault::causality_error,
      fmt::format("there was a causality error: a job for time {} came to '{}' by the link {}, "
                  "whose clock had been raised to {}",
                  all_.in_words(job), all_.name_of(self_), all_.name_of(*input.line),
                  all_.in_words(input.clock)));
}

void ports::skip_nulls(input_port& input) {
  while (!input.holds_job() && !all_.is_over(input.clock)) {
    if (!input.listening) {
      note(act::skip, input.line, &input.held, input.clock.time);
      listen(input, true);
    }
    if (!poll(input)) return;
  }
}

void ports::raise_clock(input_port& input, stamp time, act how) {
  if (input.holds_job() || time < input.clock) return;
  passes_clocks_on = passes_clocks_on || how == act::learn;
  input.clock = time;
  input.held.type = message_type::null_message;
  note(how, input.line, &input.held, time.time);
  listen(input, false);
}

void ports::request_null(input_port& input) {
  if (all_.is_over(input.clock) || std::exchange(input.asked, true)) return;
  note(act::request, input.line);
  effort_ += effort_of::null;
  wire& line = *input.line;
  if (!line.far && line.has_request.exchange(true)) return;
  ++input.requests;
  all_.post(line.from, {.request = line.output});
}

bool ports::has_open_input() const noexcept {
  return std::any_of(inputs.begin(), inputs.end(),
                     [](const input_port& input) { return !input.ended; });
}

}  // namespace tryst::sim::detail
