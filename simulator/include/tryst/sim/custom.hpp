// Node kinds of your own.
#pragma once

#include <concepts>
#include <cstring>
#include <string_view>
#include <tryst/sim/archive.hpp>
#include <tryst/sim/detail/job_data.hpp>
#include <tryst/sim/kinds.hpp>
#include <type_traits>

namespace tryst::sim {

namespace detail {
class user_node;
}

/// What a job can carry: plain data of up to 32 bytes, with no pointers.
template <class T>
concept payload = std::is_trivially_copyable_v<T> && std::is_default_constructible_v<T> &&
                  sizeof(T) <= sizeof(detail::job_data::payload);

/// A job at a node of your own. It is a plain value, which the node may keep in its state.
class job {
 public:
  /// All zeros until it is set. Built-in kinds pass it on unchanged.
  template <payload T>
  T get() const noexcept {
    auto bytes = data_.payload;
    if (reaches_totals<T> && (visit_ & has_totals) != 0) {
      std::memset(&bytes[detail::job_data::bytes_before_totals], 0,
                  bytes.size() - detail::job_data::bytes_before_totals);
    }
    T value;
    std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof value);
    return value;
  }

  /// A run that estimates `mean_total_wait` or `mean_total_service` has room for only 16 bytes. It
  /// fails if a job with more is sent.
  template <payload T>
  void set(const T& value) noexcept {
    if (reaches_totals<T>) visit_ &= ~has_totals;
    std::memcpy(data_.payload.data(), &value, sizeof value);
  }

 private:
  friend detail::user_node;

  /// The bit of `visit_` which says that the payload ends with the job's totals.
  static constexpr std::uint64_t has_totals = std::uint64_t{1} << 63U;
  template <class T>
  static constexpr bool reaches_totals = sizeof(T) > detail::job_data::bytes_before_totals;

  job(const detail::job_data& data, std::uint64_t visit) noexcept : data_(data), visit_(visit) {}

  detail::job_data data_;
  std::uint64_t visit_;
};

/// What a node of your own can see and do. Times are in the model's unit.
class node_context {
 public:
  virtual double now() const = 0;
  virtual std::string name() const = 0;
  virtual std::size_t outputs() const = 0;
  virtual std::string_view class_of(const job& which) const = 0;
  /// The time since the job was made.
  virtual double age_of(const job& which) const = 0;

  /// The job leaves `after` from now, by the node's routing, or leaves the network if the node
  /// has no outputs.
  virtual void send(const job& which, double after = 0) = 0;
  /// The same by one output, counted from 0 in the order in which the links were written.
  virtual void send_to(std::size_t output, const job& which, double after = 0) = 0;
  /// The job's work is done: it departs, and goes nowhere.
  virtual void absorb(const job& which) = 0;
  /// The job is lost, and counts as dropped.
  virtual void drop(const job& which) = 0;
  /// A new job, of the kind's `job_class`.
  virtual job create() = 0;

  /// Calls `on_timer(context, tag)` later. Timers of one tick fire in the order set, before that
  /// tick's arrivals.
  virtual void set_timer(double after, std::uint64_t tag = 0) = 0;

  /// The next draw from this node's own random stream.
  virtual double draw(const duration& from) = 0;
  /// The same for a duration that may be one of this job's attributes.
  virtual double draw_for(const job& /*which*/, const duration& from) { return draw(from); }
  /// The next draw, uniform between 0 and 1.
  virtual double uniform() = 0;

 protected:
  ~node_context() = default;
};

/// A node's whole state, as a copyable value that shares nothing changeable. It needs
/// `on_arrival(context, job)`, and may have `on_start(context)` and `on_timer(context, tag)`. To be
/// saved in a checkpoint it must be plain data, or have `persist(archive&)` for the members that
/// change.
template <class T>
concept node_state = std::copy_constructible<T> &&
    requires(T& state, node_context& context, job arriving) {
  state.on_arrival(context, arriving);
};

struct custom_options {
  /// The kind's name in reports.
  std::string name = "custom";
  /// A promise that nothing set off by an arrival, directly or through timers, leaves sooner than
  /// this after it. Breaking it is a `run_error`. A cycle needs some.
  double lookahead = 0;
  /// The node keeps setting timers for ever, so a run needs `until`.
  bool endless = false;
  /// The class of the jobs that the node creates. The default is the model's first class.
  std::string job_class{};
};

namespace detail {

class behaviour {
 public:
  virtual ~behaviour() = default;
  virtual std::unique_ptr<behaviour> copy() const = 0;
  virtual void on_start(node_context& context) = 0;
  virtual void on_arrival(node_context& context, job arriving) = 0;
  /// Returns false if the state has no `on_timer`.
  virtual bool on_timer(node_context& context, std::uint64_t tag) = 0;
  /// Returns false if the state cannot be saved.
  virtual bool persist(archive& saved) = 0;
};

template <class State>
class behaviour_of final : public behaviour {
 public:
  explicit behaviour_of(State state) : state_(std::move(state)) {}

  std::unique_ptr<behaviour> copy() const override {
    return std::make_unique<behaviour_of>(state_);
  }

  void on_start(node_context& context) override {
    if constexpr (requires { state_.on_start(context); }) state_.on_start(context);
  }

  void on_arrival(node_context& context, job arriving) override {
    state_.on_arrival(context, arriving);
  }

  bool on_timer(node_context& context, std::uint64_t tag) override {
    constexpr bool has_handler = requires { state_.on_timer(context, tag); };
    if constexpr (has_handler) state_.on_timer(context, tag);
    return has_handler;
  }

  bool persist(archive& saved) override {
    constexpr bool can = std::is_trivially_copyable_v<State> || requires { state_.persist(saved); };
    if constexpr (can) saved(state_);
    return can;
  }

 private:
  State state_;
};

kind make_custom(std::unique_ptr<behaviour> initial, custom_options options);

}  // namespace detail

/// Call in a `catch` block. It gives the exception's message. If a kind of your own threw that,
/// the message begins with the node, the time and the function.
std::string explain_exception();

/// A kind whose nodes each start as a copy of `initial`.
template <node_state State>
kind custom(State initial, custom_options options = {}) {
  return detail::make_custom(std::make_unique<detail::behaviour_of<State>>(std::move(initial)),
                             std::move(options));
}

}  // namespace tryst::sim
