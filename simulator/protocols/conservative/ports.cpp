#include "protocols/conservative/ports.hpp"

#include "recording/costs.hpp"

namespace tryst::sim::detail {
namespace {

/// Spares an attempt that is bound to fail. A rendezvous can only be tried.
bool may_receive(const receiver<message>& from) { return from.capacity() == 0 || from.size() > 0; }

std::size_t jobs_in(const message& real) noexcept { return real.batch ? real.batch->size() : 1; }

/// The stamp of its first job, or the end of time.
stamp first_job_in(const message& any) noexcept {
  if (!any.batch) return any.type == message_type::job ? any.time : end_of_time;
  stamp first = end_of_time;
  for (const job_message& each : *any.batch) first = std::min(first, each.arrival.when());
  return first;
}

}  // namespace

void assembly::overflow(const wire& line, tick time) const {
  run.gauge.overflow(
      "in the buffer from '" + name_of(line.from) + "' to '" + name_of(line.to) + "'",
      line.capacity, time);
}

ports::ports(const assembly& all, std::uint32_t self, bool on_first_processor)
    : orders(on_first_processor, 1), answers(on_first_processor, 1), all_(all), self_(self) {}

void ports::add_input(wire& line) {
  line.input = static_cast<std::uint32_t>(inputs.size());
  inputs.push_back({&line, blocking_.account_of(line.from), {all_.run.from}});
}

void ports::add_output(wire& line) {
  line.output = static_cast<std::uint32_t>(outputs.size());
  outputs.push_back({&line, blocking_.account_of(line.to), {all_.run.from}});
}

bool ports::poll(input_port& input) {
  const receiver<message>& from = input.line->messages.out;
  if (!awaits(input) || !may_receive(from)) return false;
  std::optional<message> received = from.try_receive();
  if (received) accept(input, std::move(*received));
  return received.has_value();
}

bool ports::poll_inputs() {
  bool any = false;
  for (input_port& input : inputs) any = poll(input) || any;
  return any;
}

void ports::accept(input_port& input, message&& received) {
  // The jobs of a batch are traced as they arrive at their nodes.
  if (all_.run.watch.is_traced() && !received.batch) [[unlikely]] {
    all_.run.watch.trace(all_.name_of(input.line->from), all_.name_of(input.line->to),
                         received.time.time, received.type,
                         received.type == message_type::job ? &received.job : nullptr);
  }
  if (const stamp first = first_job_in(received); first < input.clock && !is_over(first))
    throw std::logic_error("a job has come that is earlier than its link's clock");
  note(act::receive, input.line, &received);
  input.real_received += static_cast<std::uint64_t>(received.type == message_type::job);
  input.ended = received.type == message_type::end;
  input.asked = false;
  if (receipt taken; input.line->far) {
    input.line->far->receipts_to_sender.post(taken);
    jobs_in_transit += static_cast<std::int64_t>(received.type == message_type::job);
  }
  if (is_over(input.clock)) return;
  input.clock = std::max(input.clock, received.time);
  input.held = std::move(received);
  input.listening = false;
}

void ports::post(std::size_t output, message sent) {
  output_port& port = outputs[output];
  if (port.promised == end_of_time) return;
  if (is_over(sent.time)) [[unlikely]] {
    if (sent.batch) {
      sent.time = {std::min(all_.until, last_tick + 1), 0};
    } else {
      sent = {message_type::end, end_of_time, {}, {}};
    }
  }
  port.promised = sent.time;
  port.wanted = false;
  sent.serial = ++port.posted;
  note(act::send, port.line, &sent);
  if (sent.type == message_type::job) {
    ++port.real_posted;
    jobs_in_transit += static_cast<std::int64_t>(!port.line->far);
  } else {
    tally.effort += effort_of::null;
  }
  if (all_.rules.sparing() && !port.unsent.empty() &&
      port.unsent.back().type == message_type::null_message &&
      !(port.is_offered && port.unsent.size() == 1)) {
    port.unsent.pop_back();
    note(act::annihilate, port.line, &sent);
    --unsent_;
  }
  if (port.unsent.empty() && try_send(port, sent)) return;
  port.unsent.push_back(std::move(sent));
  // Only a node can get so far, by sending a great many jobs in one step.
  if (++unsent_ > all_.run.gauge.most_on_links())
    all_.run.gauge.overflow_links(port.line->to, unsent_, port.promised.time);
}

void ports::count_sent(output_port& output, const message& moved, std::size_t jobs) {
  const message_type type = moved.type;
  if (type == message_type::job) output.cost.real_messages += jobs;
  output.null_is_last = type == message_type::null_message;
  output.cost.null_messages += static_cast<std::uint64_t>(output.null_is_last);
  const sender<message>& buffer = output.line->messages.in;
  if (output.cost.peak_buffer < buffer.capacity()) note_buffered(output.cost, buffer.size());
  if (recorder* log = all_.run.watch.recording())
    log->note_sent(output.line->index, moved.serial, buffer.size());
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

bool ports::try_send(output_port& output, message& next) {
  if (output.line->far) [[unlikely]] {
    return try_send_far(output, next);
  }
  const sender<message>& to = output.line->messages.in;

  const std::size_t jobs = jobs_in(next);
  const stamp first = all_.phase == phase::turns ? first_job_in(next) : end_of_time;
  // NOLINTBEGIN(bugprone-use-after-move): a move takes only the batch, and only if it succeeds
  if (output.null_is_last && to.size() > 0 && to.try_replace(std::move(next))) {
    ++output.cost.annihilated;
    note(act::annihilate, output.line, &next);
  } else if (!to.try_send(std::move(next))) {
    return false;
  }
  count_sent(output, next, jobs);
  // NOLINTEND(bugprone-use-after-move)
  if (first != end_of_time) {
    const stamp arrival{first.time, std::max(first.rank, output.line->rank)};
    sent_in_turn.emplace_back(output.line, arrival);
    if (output.line->to == self_) mail.push_back(output.line->input);
    turn_limit = std::min(turn_limit, arrival);
  }
  return true;
}

bool ports::poll_outputs() {
  if (unsent_ == 0) return true;
  bool clear = true;
  for (output_port& output : outputs) {
    for (; !output.unsent.empty() && try_send(output, output.unsent.front()); --unsent_) {
      output.unsent.pop_front();
    }
    clear = clear && !must_wait_for(output);
  }
  return clear;
}

bool ports::must_wait_for(const output_port& output) const noexcept {
  // A null that has been offered to another rank cannot be replaced, so a job may be behind it.
  const auto is_job = [&](std::size_t place) {
    return place < output.unsent.size() && output.unsent[place].type == message_type::job;
  };
  return !output.unsent.empty() && (!all_.rules.sparing() || is_job(0) || is_job(1));
}

tick ports::first_unsent_job() const noexcept {
  tick first = never;
  for (std::size_t index = 0; index < outputs.size() && unsent_ > 0; ++index) {
    const ring_buffer<message>& unsent = outputs[index].unsent;
    for (std::size_t place = 0; place < unsent.size(); ++place)
      first = std::min(first, first_job_in(unsent[place]).time);
  }
  return first;
}

void ports::grow_full_buffers() {
  for (output_port& output : outputs) {
    if (!must_wait_for(output)) continue;
    if (output.line->capacity > all_.run.gauge.most_on_links())
      all_.overflow(*output.line, output.unsent.front().time.time);
    grow(output);
  }
}

void ports::grow(output_port& output) {
  // In small steps, so that the size reported is close to the least that would do.
  std::size_t& capacity = output.line->capacity;
  capacity += std::max<std::size_t>(1, capacity / 8);
  output.line->messages.in.reserve(capacity);
  output.cost.grew = true;
  note(act::grow, output.line);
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
      return std::pair(!awaits(input), input.clock);
    };
    for (const input_port& input : inputs) {
      if (!input.ended && (earliest == nullptr || lateness(input) < lateness(*earliest)))
        earliest = &input;
    }
    if (earliest != nullptr) found = earliest->line;
  }
  return found;
}

void ports::request_nulls() {
  for (input_port& input : inputs) {
    if (!awaits(input) || std::exchange(input.asked, true)) continue;
    note(act::request, input.line);
    tally.effort += effort_of::null;
    null_request asking;
    if (input.line->far) input.line->far->requests_to_sender->post(asking);
    input.requests += static_cast<std::uint64_t>(input.line->far ||
                                                 input.line->requests->in.try_send(null_request{}));
  }
}

void ports::on_message::operator()(message received) const {
  if (self->doing == activity::awaiting_input) self->waited_for_ = input->account;
  self->accept(*input, std::move(received));
}

void ports::on_sent::operator()() const {
  if (self->doing == activity::awaiting_output) self->waited_for_ = output->account;
  self->count_sent(*output, output->unsent.front(), jobs);
  output->unsent.pop_front();
  --self->unsent_;
}

void ports::gather_guards(activity reason) {
  receives_.clear();
  sends_.clear();
  requests_.clear();
  receipts_.clear();
  waited_for_ = nullptr;
  if (reason == activity::paused) return;
  for (input_port& input : inputs) {
    const bool awaited = reason == activity::awaiting_input && input.listening;
    if (input.ended || !(awaited || is_over(input.clock))) continue;
    receives_.push_back(on_receive(input.line->messages.out, on_message{this, &input}));
    if (awaited) waited_for_ = input.account;
  }
  for (output_port& output : outputs) {
    if (output.line->requests)
      requests_.push_back(on_receive(output.line->requests->out, on_request{&output}));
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

void ports::wait(activity reason) {
  gather_guards(reason);
  doing = reason;
  tally.effort += effort_of::wait + (inputs.size() + requests_.size()) / 4;
  if (all_.run.watch.recording() != nullptr) [[unlikely]] {
    note(reason == activity::paused           ? act::pause
         : reason == activity::awaiting_input ? act::wait_for_input
                                              : act::wait_to_send,
         awaited_wire());
  }
  blocked_since_ = blocking_log::clock::now();
  pri_alt(receives_, sends_, requests_, receipts_,
          on_receive(orders.out, [this](const order& given) { obey(given); }));
  log_wait();
  doing = activity::running;
}

void ports::log_wait() noexcept {
  if (waited_for_ == nullptr) return;
  blocking_.add(doing == activity::awaiting_input, *std::exchange(waited_for_, nullptr),
                blocked_since_);
}

process_cost ports::report() {
  log_wait();  // A deadlock leaves one unfinished.
  return blocking_.report(self_, all_.name_of);
}

void ports::persist(archive& saved) {
  saved(doing, tally);
  for (input_port& each : inputs)
    saved(each.clock, each.listening, each.ended, each.real_received, each.requests,
          each.held.type);
  for (output_port& each : outputs) {
    std::size_t shown = std::min<std::size_t>(each.unsent.size(), 2);
    saved(each.real_posted, each.cost, each.line->capacity, shown);
    if (saved.is_reading()) each.unsent = {};
    for (std::size_t place = 0; place < shown; ++place) {
      if (saved.is_reading()) each.unsent.push_back({});
      saved(each.unsent[place].type, each.unsent[place].time);
    }
  }
}

void ports::record(act what, const wire* line, const message* about,
                   std::optional<tick> time) const {
  step next{what, self_, line != nullptr ? line->index : none};
  if (about != nullptr) {
    next.message = {about->type, time.value_or(about->time.time), about->serial,
                    about->batch ? about->batch->size() : about->job.id};
  }
  if (what == act::grow) next.count = line->capacity;
  if (recorder* log = all_.run.watch.recording()) log->note(next);
}

void ports::obey(const order& given) {
  for (std::size_t index = 0; index < given.clocks.size(); ++index) {
    input_port& input = inputs[index];
    if (given.clocks[index] <= input.clock) continue;
    input.clock = given.clocks[index];
    input.held.type = message_type::null_message;
    note(act::raise_clock, input.line, &input.held, input.clock.time);
    input.listening = false;
  }
  if (given.grow != none) grow(outputs[given.grow]);
}

void ports::close() {
  for (std::size_t index = 0; index < outputs.size(); ++index) post_null(index, end_of_time);
  for (input_port& input : inputs) input.clock = end_of_time;
}

bool ports::has_open_input() const noexcept {
  return std::any_of(inputs.begin(), inputs.end(),
                     [](const input_port& input) { return !input.ended; });
}

void ports::finish() {
  doing = activity::finished;
  note(act::finish, nullptr);
}

}  // namespace tryst::sim::detail
