// The inputs and outputs of a logical process: link clocks, annihilation, and all its waiting.
//
// Invariants:
// - An input's clock never falls, and nothing that it has yet to deliver is earlier. A job that
//   would break this is refused, at both ends of the link.
// - A null is only ever last in a buffer, since any message replaces one that is still there.
// - Every wire ends with an end marker, which is always received. An input whose clock has reached
//   the end of the run is drained during any wait, so its sender is never left blocked.
// - The jobs of a batch are earlier than its time, so they are handed over as it is received. What
//   the input then holds is a null.
// - The supervisor reads the ports only while every process is blocked.
#pragma once

#include "base/ring_buffer.hpp"
#include "lp/context.hpp"
#include "lp/input_order.hpp"
#include "lp/slow_links.hpp"

namespace tryst::sim::detail {

struct input_port {
  wire* line;
  blocking_log::clock::duration* account;
  /// The time of the last message, or a later one that the protocol vouches for.
  stamp clock{};
  /// The process wants a message. Otherwise `held` is one that it has not yet used.
  bool listening = true;
  /// It is listening, and its clock has not reached the end of the run.
  bool is_empty = false;
  /// It is among those to poll.
  bool is_listed = false;
  bool ended = false;
  bool asked = false;
  std::uint64_t real_received = 0;
  std::uint64_t requests = 0;
  message held{};

  bool holds_job() const noexcept { return !listening && held.type == message_type::job; }
};

struct output_port {
  wire* line;
  blocking_log::clock::duration* account;
  /// The time of the last message posted.
  stamp clock{};
  bool null_is_last = false;
  /// The receiver has asked for a null.
  bool wanted = false;
  /// To another rank: the messages with no receipt yet, and whether the first unsent one is among
  /// them.
  std::size_t in_flight = 0;
  bool is_offered = false;
  std::uint32_t posted = 0;
  std::uint64_t real_posted = 0;
  ring_buffer<message> unsent{};
  link_cost cost{};
  /// The time of the message that was too late for the run, and so became the end marker.
  stamp ended_by = end_of_time;
};

/// What a recording wants to know of a process, beyond its ports.
class step_describer {
 public:
  /// Adds the clock and the lookahead, and if the step sends a null on an output, its sum.
  virtual void describe(step& next, std::optional<std::size_t> null_output) const = 0;

 protected:
  ~step_describer() = default;
};

class ports {
 public:
  using activity = logical_process::activity;
  using batch_taker = std::function<void(std::unique_ptr<std::vector<job_message>>, const wire&)>;

  /// It adds to `effort` what its nulls, requests and waits cost.
  ports(lp_context& all, std::uint32_t self, std::uint64_t& effort, const step_describer& owner)
      : all_(all),
        self_(self),
        is_watched_(all.run.watch.wants_arrivals()),
        effort_(effort),
        owner_(owner) {}

  void add_input(wire& line);
  void add_output(wire& line);
  /// Call when all have been added.
  void open();

  // Receiving.

  /// Receives on each empty input that has a message. Returns whether any had.
  bool poll_inputs();
  bool has_empty_input() const noexcept { return empty_inputs_ > 0; }
  /// The one that holds the earliest message, or null if none holds any before the end.
  const input_port* earliest() const noexcept {
    return order_.earliest().time < all_.until ? &inputs[order_.earliest().index()] : nullptr;
  }
  input_port* earliest() noexcept {
    return const_cast<input_port*>(std::as_const(*this).earliest());
  }
  /// The process acts on the message that the input holds, and so wants another.
  [[gnu::always_inline]] void use(input_port& input) {
    jobs_in_transit -= static_cast<std::int64_t>(input.holds_job());
    note(act::use, input.line, &input.held, input.clock.time);
    listen(input, true);
  }
  /// For an input that holds no job. If it does not listen, it holds a null for its clock.
  [[gnu::always_inline]] void listen(input_port& input, bool listening) {
    input.listening = listening;
    rank(input);
  }
  void skip_nulls(input_port& input);
  /// `how` is what a replay is to show.
  void raise_clock(input_port& input, stamp time, act how);
  /// Only one request is out at a time, so one that comes round a cycle stops there.
  void request_null(input_port& input);
  bool has_open_input() const noexcept;

  // Sending.

  /// Sends without waiting, or keeps the message to send later. A job or a null at or after the
  /// end of the run becomes the end marker.
  void post(output_port& output, message&& sent);
  void post_null(output_port& output, stamp time) {
    post(output, {message_type::null_message, time});
  }
  /// Sends what it can. Returns whether nothing is left that the process must wait to send.
  bool poll_outputs() { return unsent_ == 0 || send_unsent(); }
  /// The same, but enlarges the buffers that can grow.
  bool force_outputs();
  bool must_wait_for(const output_port& output) const noexcept;
  bool is_held_up() const noexcept {
    return unsent_ > 0 &&
           std::any_of(outputs.begin(), outputs.end(),
                       [this](const output_port& each) { return must_wait_for(each); });
  }
  bool has_unsent() const noexcept { return unsent_ > 0; }

  // Waiting.

  /// Blocks until one message has been sent or received, a notice has come, or one of the `others`
  /// has fired. A pause ends only with an order.
  void wait(activity reason, std::span<any_guard* const> others = {});
  /// The one that it is chiefly blocked on, or null if it is not waiting for any.
  const wire* awaited_wire() const noexcept;
  std::optional<control_message> take_control();
  /// A notice has been read since `forget_news`, which the protocol may not know of.
  bool has_news() const noexcept { return has_new_control_ || has_other_news_; }
  void forget_news() noexcept { has_new_control_ = has_other_news_ = false; }
  /// How often it has waited, or taken a message of any sort.
  std::uint64_t contacts() const noexcept { return contacts_; }
  std::uint64_t controls_read() const noexcept { return controls_read_; }
  /// How often the supervisor has raised an input's clock.
  std::uint64_t raised_by_order() const noexcept { return raised_by_order_; }

  /// Ends every output, and from now on drains every input.
  void close();
  /// Call when all is sent, and every input has ended.
  void finish();
  /// Throws if another process of the runtime is waiting here.
  void require_running() const {
    if (doing != activity::running) [[unlikely]] {
      refuse_second_user();
    }
  }

  process_cost report();
  /// What a mirror needs.
  void persist(archive& saved);

  std::vector<input_port> inputs;
  std::vector<output_port> outputs;
  /// At processor grain.
  batch_taker take_batch;
  activity doing = activity::running;
  /// Those that it has sent within this rank or taken in from another, less those that it has used.
  std::int64_t jobs_in_transit = 0;
  /// It has sent a null, or raised a clock of its own accord. Either can go round a cycle.
  bool passes_clocks_on = false;
  /// For a recording. Set it before a pause.
  pause_cause why_paused = pause_cause::protocol;

 private:
  struct on_message {
    ports* self;
    input_port* input;
    void operator()(message received) const;
  };

  struct on_sent {
    ports* self;
    output_port* output;
    std::size_t jobs;
    void operator()() const;
  };

  struct on_receipt {
    output_port* output;
    void operator()(receipt /*taken*/) const { --output->in_flight; }
  };

  /// Call whenever the input's clock or its listening has changed.
  [[gnu::always_inline]] void rank(input_port& input) {
    const bool is_empty = input.listening && !all_.is_over(input.clock);
    empty_inputs_ +=
        static_cast<int>(is_empty) - static_cast<int>(std::exchange(input.is_empty, is_empty));
    if (is_empty && !std::exchange(input.is_listed, true)) to_poll_.push_back(&input);
    order_.set(static_cast<std::uint32_t>(&input - inputs.data()),
               is_empty ? end_of_time : input.clock);
  }

  bool poll(input_port& input);
  bool poll_slow_link(input_port& input);
  bool wait_for_slow_links(activity reason);
  /// Whether a wait of this sort receives on the input.
  bool receives_on(const input_port& input, activity reason) const noexcept {
    const bool is_awaited = reason == activity::awaiting_input && input.listening;
    return reason != activity::paused && !input.ended && (is_awaited || all_.is_over(input.clock));
  }
  void accept(input_port& input, message&& received);
  void show_receipt(const input_port& input, const message& received) const;
  [[noreturn]] void refuse_late_job(const input_port& input, stamp job) const;

  bool send_unsent();
  bool try_send_far(output_port& output, message& next);
  bool try_send(output_port& output, message& next);
  void keep_unsent(output_port& output, message&& sent);
  void count_sent(output_port& output, const message& moved, std::size_t jobs);
  void grow(output_port& output);
  [[noreturn]] void refuse_early_job(const output_port& output, stamp job) const;

  void gather_guards(activity reason);
  /// Returns whether it ends a pause.
  bool read(notice came);
  void obey(const order& given);
  void end_wait() noexcept;
  [[noreturn]] void refuse_second_user() const;

  /// Tells the recorder, if there is one. A `time` takes the place of the message's own.
  [[gnu::always_inline]] void note(act what, const wire* line, const message* about = nullptr,
                                   std::optional<tick> time = {}) const {
    if (is_watched_) [[unlikely]] {
      record(what, line, about, time);
    }
  }
  void record(act what, const wire* line, const message* about, std::optional<tick> time) const;

  lp_context& all_;
  std::uint32_t self_;
  /// The run is traced, or was being recorded when the stretch began.
  bool is_watched_;
  bool has_new_control_ = false;
  bool has_other_news_ = false;
  int empty_inputs_ = 0;
  std::uint64_t contacts_ = 0;
  std::uint64_t controls_read_ = 0;
  std::uint64_t raised_by_order_ = 0;
  std::uint64_t& effort_;
  input_order order_;
  /// Null unless some input is slow.
  std::unique_ptr<slow_links> slow_;
  /// Has every empty input, and perhaps others.
  std::vector<input_port*> to_poll_;
  std::size_t unsent_ = 0;
  /// The end of the run, as the inputs were last ranked.
  tick ranked_until_ = 0;
  const receiver<notice>* notices_ = nullptr;
  ring_buffer<control_message> controls_;
  blocking_log blocking_;
  blocking_log::clock::duration* waited_for_ = nullptr;
  blocking_log::clock::time_point blocked_since_;
  std::vector<decltype(on_receive(std::declval<receiver<message>>(), on_message{}))> receives_;
  std::vector<decltype(on_send(std::declval<sender<message>>(), std::declval<message&>(),
                               on_sent{}))>
      sends_;
  std::vector<decltype(on_receive(std::declval<receiver<receipt>>(), on_receipt{}))> receipts_;
  const step_describer& owner_;
};

/// How many jobs a message of jobs has.
inline std::size_t jobs_in(const message& real) noexcept {
  return real.batch ? real.batch->size() : 1;
}

}  // namespace tryst::sim::detail
