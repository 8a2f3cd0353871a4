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

#include "model/ring_buffer.hpp"
#include "protocols/blocking_log.hpp"
#include "protocols/conservative/rules.hpp"
#include "protocols/conservative/wire.hpp"

namespace tryst::sim::detail {

/// What all the logical processes of a run have in common.
struct assembly {
  simulation& run;
  detail::rules rules;
  std::function<std::string(std::size_t)> name_of;
  // After Ctrl-C the controller brings the end forward, and sets when to stop trying to reach it.
  // It writes these only while every process is blocked.
  tick until;
  std::optional<blocking_log::clock::time_point> give_up_at{};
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

  ports(const assembly& all, std::uint32_t self, bool on_first_processor);

  void add_input(wire& line);
  void add_output(wire& line);

  /// Receives on each listening input that has a message. Returns whether any had.
  bool poll_inputs();
  bool awaits(const input_port& input) const noexcept {
    return input.listening && !is_over(input.clock);
  }

  /// The process acts on the message that the input holds, and so wants another.
  void use(input_port& input) {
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

  /// Asks each listening input for a null, unless a request is already out. So a request that
  /// comes round a cycle stops there.
  void request_nulls();

  /// Blocks until one message has been sent or received, or an order has been obeyed.
  void wait(activity reason);
  /// Ends every output, and waits for every input to end.
  void finish();

  bool is_over(stamp time) const noexcept { return time.time >= all_.until; }
  process_cost report();
  /// What the controller reads.
  void persist(archive& saved);

  std::vector<input_port> inputs;
  std::vector<output_port> outputs;
  pipe<order> orders;
  activity doing = activity::running;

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
  void obey(const order& given);
  void gather_guards(activity reason);
  void log_wait() noexcept;
  /// Tells the recorder, if there is one. A `time` takes the place of the message's own.
  void note(act what, const wire* line, const message* about = nullptr,
            std::optional<tick> time = {}) const {
    if (all_.run.recording() != nullptr) [[unlikely]] {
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
