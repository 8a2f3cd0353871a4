// The inputs and outputs of a logical process: link clocks, annihilation, and all its waiting.
//
// Invariants:
// - An input's clock never falls, and nothing that it has yet to deliver is earlier.
// - A null is only ever last in a buffer, since any message replaces one that is still there.
// - Every wire ends with an end marker, which is always received. An input whose clock has reached
//   the end of the run is drained during any wait, so its sender is never left blocked.
// - A process never blocks while it holds a batch, whose jobs are earlier than the input's clock.
// - The controller reads the ports only while every process is blocked.
#pragma once

#include "base/ring_buffer.hpp"
#include "protocols/conservative/rules.hpp"
#include "protocols/conservative/wire.hpp"
#include "recording/blocking_log.hpp"

namespace tryst::sim::detail {

enum class phase : std::uint8_t {
  usual,
  quiet,  ///< Nulls have achieved nothing, and none is sent for a while.
  turns,  ///< The same, and only the process whose turn it is runs.
};

/// Nulls that take more effort than this for each event are dearer than taking turns.
inline constexpr std::uint64_t most_effort_for_event = 3 * effort_of::event;

/// What all the logical processes of a run have in common.
struct assembly {
  const stretch& run;
  detail::rules rules;
  std::function<std::string(std::size_t)> name_of;
  // After Ctrl-C the controller brings the end forward, and sets when to stop trying to reach it.
  // It writes these only while every process is blocked.
  tick until;
  std::optional<blocking_log::clock::time_point> give_up_at{};

  // The controller writes these, also only while every process is blocked.
  detail::phase phase = phase::usual;
  bool can_take_turns = false;

  /// The jobs on this rank's wires, and its processes that have work, as each last told. If it is
  /// 0, the controller should be asked whether the run is over.
  mutable std::atomic<std::int64_t> unfinished{0};

  bool sends_nulls() const noexcept { return rules.nulls && phase == phase::usual; }
  /// For a buffer that would have to hold too many jobs.
  [[noreturn]] void overflow(const wire& line, tick time) const;
};

struct input_port {
  wire* line;
  blocking_log::clock::duration* account;
  /// The time of the last message, or a later one that the controller vouches for.
  stamp clock{};
  /// The process wants a message. Otherwise `held` is one that it has not yet used.
  bool listening = true;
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
  stamp promised{};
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
};

class ports {
 public:
  enum class activity : std::uint8_t { running, awaiting_input, awaiting_output, paused, finished };

  struct counts {
    std::uint64_t events = 0;
    /// Of nulls, requests and waits, in the units of `effort_of`.
    std::uint64_t effort = 0;
  };

  ports(const assembly& all, std::uint32_t self, bool on_first_processor);

  void add_input(wire& line);
  void add_output(wire& line);

  /// Receives if the input is listening and has a message. Returns whether it did.
  bool poll(input_port& input);
  /// The same on each input. Returns whether any had one.
  bool poll_inputs();
  bool awaits(const input_port& input) const noexcept {
    return input.listening && !is_over(input.clock);
  }

  /// Passes over nulls until the input holds a job or is empty. Returns whether it holds one.
  bool fetch_job(input_port& input) {
    while (!input.holds_job() && input.line->messages.out.size() > 0) {
      input.listening = true;
      accept(input, input.line->messages.out.receive());
    }
    return input.holds_job();
  }

  /// The process acts on the message that the input holds, and so wants another.
  void use(input_port& input) {
    jobs_in_transit -= static_cast<std::int64_t>(input.holds_job());
    input.listening = true;
    note(act::use, input.line, &input.held, input.clock.time);
  }
  /// The one that it is chiefly blocked on, or null if it is not waiting for any.
  const wire* awaited_wire() const noexcept;

  /// Sends without waiting, or keeps the message to send later. A job or a null at or after the
  /// end of the run becomes the end marker.
  void post(std::size_t output, message sent);
  void post_null(std::size_t output, stamp time) {
    post(output, {message_type::null_message, time, {}, {}});
  }
  /// Sends what it can. Returns whether nothing is left that the process must wait to send.
  bool poll_outputs();
  bool must_wait_for(const output_port& output) const noexcept;
  bool has_unsent() const noexcept { return unsent_ > 0; }
  /// The time of the earliest job that has found its buffer full, or `never`.
  tick first_unsent_job() const noexcept;
  /// Enlarges each buffer that holds up a job.
  void grow_full_buffers();

  /// Asks each listening input for a null, unless a request is already out. So a request that
  /// comes round a cycle stops there.
  void request_nulls();

  /// Blocks until one message has been sent or received, or an order has been obeyed.
  void wait(activity reason);
  void obey(const order& given);

  /// Ends every output, and from now on drains every input.
  void close();
  bool has_open_input() const noexcept;
  /// Call when all is sent, and every input has ended.
  void finish();

  bool is_over(stamp time) const noexcept { return time.time >= all_.until; }
  process_cost report();
  /// What the controller reads.
  void persist(archive& saved);

  std::vector<input_port> inputs;
  std::vector<output_port> outputs;
  pipe<order> orders;
  /// At the end of a turn, the stamp of the process's next event.
  pipe<stamp> answers;
  activity doing = activity::running;
  counts tally;
  /// Those that it has sent within this rank or taken in from another, less those that it has used.
  std::int64_t jobs_in_transit = 0;
  /// In this turn: the wire and stamp of each job that it has sent, and how far it may still run.
  std::vector<std::pair<const wire*, stamp>> sent_in_turn;
  stamp turn_limit;
  /// The inputs on which jobs have been sent in turns, since it last looked.
  std::vector<std::uint32_t> mail;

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

  struct on_request {
    output_port* output;
    void operator()(null_request /*asked*/) const { output->wanted = true; }
  };

  struct on_receipt {
    output_port* output;
    void operator()(receipt /*taken*/) const { --output->in_flight; }
  };

  bool try_send_far(output_port& output, message& next);
  void accept(input_port& input, message&& received);
  bool try_send(output_port& output, message& next);
  void count_sent(output_port& output, const message& moved, std::size_t jobs);
  void grow(output_port& output);
  void gather_guards(activity reason);
  void log_wait() noexcept;
  /// Tells the recorder, if there is one. A `time` takes the place of the message's own.
  void note(act what, const wire* line, const message* about = nullptr,
            std::optional<tick> time = {}) const {
    if (all_.run.watch.recording() != nullptr) [[unlikely]] {
      record(what, line, about, time);
    }
  }
  void record(act what, const wire* line, const message* about, std::optional<tick> time) const;

  const assembly& all_;
  std::uint32_t self_;
  blocking_log blocking_;
  blocking_log::clock::duration* waited_for_ = nullptr;
  blocking_log::clock::time_point blocked_since_;
  std::size_t unsent_ = 0;
  std::vector<decltype(on_receive(std::declval<receiver<message>>(), on_message{}))> receives_;
  std::vector<decltype(on_send(std::declval<sender<message>>(), std::declval<message&>(),
                               on_sent{}))>
      sends_;
  std::vector<decltype(on_receive(std::declval<receiver<null_request>>(), on_request{}))> requests_;
  std::vector<decltype(on_receive(std::declval<receiver<receipt>>(), on_receipt{}))> receipts_;
};

}  // namespace tryst::sim::detail
