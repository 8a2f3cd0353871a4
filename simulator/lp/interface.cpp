// The public face of a logical process and of its links.
#include "base/text.hpp"
#include "lp/lp.hpp"

namespace tryst::sim {

using detail::lp;

void control_message::require_type(std::size_t asked) const {
  if (asked == type_) return;
  throw run_error("the control message '" + label + "' " +
                  (type_ == 0 ? "has no value to get" : "has a value of another type than get's"));
}

std::size_t input_link::index() const noexcept { return port_->line->input; }
std::size_t input_link::sender() const noexcept { return port_->line->from; }
stamp input_link::clock() const noexcept { return port_->clock; }
bool input_link::empty() const noexcept { return port_->is_empty; }
bool input_link::holds_job() const noexcept { return port_->holds_job(); }
std::uint64_t input_link::received() const noexcept { return port_->real_received; }

void input_link::receive() {
  while (!owner_->try_receive() && empty()) owner_->block(lp::activity::awaiting_input);
}

void input_link::skip_nulls() {
  owner_->admit_call();
  owner_->io.skip_nulls(*port_);
}

void input_link::raise_clock(stamp time) {
  owner_->admit_call();
  owner_->io.raise_clock(*port_, owner_->all.as_clock(time), detail::act::learn);
}

void input_link::request_null() {
  owner_->admit_call();
  owner_->io.request_null(*port_);
}

void input_link::send_back(control_message message) {
  const detail::wire& line = *port_->line;
  message.input.reset();
  message.output = line.output;
  owner_->all.send_control(line.to, line.from, &line, {std::move(message), owner_->clock().time});
}

std::size_t output_link::index() const noexcept { return port_->line->output; }
std::size_t output_link::receiver() const noexcept { return port_->line->to; }
std::size_t output_link::receiver_input() const noexcept { return port_->line->input; }
tick output_link::lookahead() const { return owner_->times_of(index()).lookahead; }
tick output_link::delay() const { return owner_->times_of(index()).delay; }
stamp output_link::clock() const noexcept { return port_->clock; }
std::uint64_t output_link::sent() const noexcept { return port_->real_posted; }
bool output_link::is_requested() const noexcept { return port_->wanted; }
bool output_link::is_full() const noexcept { return owner_->io.must_wait_for(*port_); }
std::size_t output_link::capacity() const noexcept {
  return port_->line->capacity + static_cast<std::size_t>(port_->line->is_slow);
}
bool output_link::can_grow() const noexcept { return port_->line->growable; }

stamp output_link::lower_bound() const { return owner_->lower_bound(index(), owner_->clock()); }

stamp output_link::conditional_bound() const {
  return owner_->is_here
             ? owner_->lower_bound(index(), std::max(owner_->clock(), owner_->earliest_event()))
             : owner_->shared().conditional_bounds[index()];
}

tick output_link::next_lookahead() const { return owner_->next_lookahead(index()); }

void output_link::send_null(stamp time) {
  owner_->admit_call();
  time = owner_->all.as_clock(time);
  if (time > clock()) owner_->io.post_null(*port_, time);
}

void output_link::repeat_null() {
  owner_->admit_call();
  owner_->io.post_null(*port_, clock());
}

void output_link::send(control_message message) {
  const detail::wire& line = *port_->line;
  message.input = line.input;
  message.output.reset();
  owner_->all.send_control(line.from, line.to, &line, {std::move(message), owner_->clock().time});
}

std::size_t logical_process::index() const noexcept { return lp::of(*this).nodes.process(); }
std::string logical_process::name() const { return lp::of(*this).all.name_of(index()); }
std::uint32_t logical_process::processor() const noexcept {
  return lp::of(*this).all.processor_of(lp::of(*this).nodes.process());
}
const run_options& logical_process::options() const noexcept {
  return lp::of(*this).all.run.options;
}
bool logical_process::is_on_cycle() const noexcept { return lp::of(*this).on_cycle; }
bool logical_process::is_leader() const noexcept { return lp::of(*this).leads; }
bool logical_process::is_recorded() const noexcept {
  return lp::of(*this).all.run.watch.recording() != nullptr;
}
stamp logical_process::end() const noexcept { return {lp::of(*this).all.until}; }
stamp logical_process::next_event() const { return lp::of(*this).earliest_event(); }
logical_process::activity logical_process::state() const noexcept { return lp::of(*this).io.doing; }

bool logical_process::finished() const {
  const lp& self = lp::of(*this);
  return self.is_here ? self.is_finished() : self.shared().is_finished;
}

double logical_process::to_units(stamp time) const noexcept {
  return time.time == detail::never ? HUGE_VAL : lp::of(*this).nodes.net().time.to_units(time.time);
}

input_link* logical_process::earliest_input() noexcept {
  const detail::input_port* const found = lp::of(*this).io.earliest();
  return found != nullptr ? &inputs_[found->line->input] : nullptr;
}

std::size_t logical_process::process() { return lp::of(*this).take_step(nullptr); }

std::size_t logical_process::process(input_link& input) {
  lp& self = lp::of(*this);
  if (input.owner_ != &self)
    self.all.fail("'" + name() + "' was told to process an input of '" + input.owner_->name() +
                  "'");
  return self.take_step(input.port_);
}

void logical_process::receive() {
  while (!try_receive()) lp::of(*this).block(activity::awaiting_input);
}

void logical_process::flush() {
  while (!try_flush()) lp::of(*this).block(activity::awaiting_output);
}

bool logical_process::try_receive() {
  lp::of(*this).admit_call();
  detail::ports& io = lp::of(*this).io;
  io.poll_inputs();
  return !io.has_empty_input();
}

bool logical_process::try_flush() {
  lp::of(*this).admit_call();
  return lp::of(*this).io.poll_outputs();
}

bool logical_process::force_flush() {
  lp::of(*this).admit_call();
  return lp::of(*this).io.force_outputs();
}

bool logical_process::try_close() { return lp::of(*this).close(); }

void logical_process::wait_among(std::span<detail::any_guard* const> guards) {
  lp& self = lp::of(*this);
  const bool only_sends = !self.io.has_empty_input() && self.io.is_held_up();
  if (!self.io.has_news())
    self.block(only_sends ? activity::awaiting_output : activity::awaiting_input, guards);
  self.io.forget_news();
}

void logical_process::wait_to_send() {
  lp& self = lp::of(*this);
  if (!self.io.has_news()) self.block(activity::awaiting_output);
  self.io.forget_news();
}

void logical_process::pause() { lp::of(*this).block(activity::paused); }

void logical_process::send_to_controller(control_message message) {
  lp& self = lp::of(*this);
  message.input = message.output = std::nullopt;
  self.all.send_control(self.nodes.process(), detail::none, nullptr,
                        {std::move(message), clock_.time});
}

std::optional<control_message> logical_process::take_control() {
  return lp::of(*this).next_control();
}

void logical_process::count_deadlock() {
  lp& self = lp::of(*this);
  self.all.deadlocks.fetch_add(1, std::memory_order_relaxed);
  self.all.run.watch.report_overhead(detail::overhead::recoveries, detail::effort_of::meeting);
  if (detail::recorder* log = self.all.run.watch.recording())
    log->note(
        {detail::act::detect, self.nodes.process(), detail::none, {.time = next_event().time}});
}

void logical_process::show(std::string_view note, std::optional<std::size_t> parent) {
  const lp& self = lp::of(*this);
  if (!detail::is_printable(note))
    self.all.fail("'" + name() + "' was to show a note that cannot be printed");
  if (parent && parent != controller::index && *parent >= self.all.run.processes.size())
    self.all.fail("'" + name() + "' was to show a parent that does not exist");
  if (detail::recorder* log = self.all.run.watch.recording()) {
    log->note({.what = detail::act::show,
               .process = self.nodes.process(),
               .message = {.serial = parent ? 1U : 0U},
               .count = static_cast<std::uint32_t>(parent.value_or(0)),
               .label = std::string(note)});
  }
}

}  // namespace tryst::sim
