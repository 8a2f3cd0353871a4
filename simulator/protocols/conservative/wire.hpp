#pragma once

#include "protocols/event.hpp"
#include "protocols/hosting.hpp"

namespace tryst::sim::detail {

/// Whatever its type, a message promises that nothing earlier than `time` will follow it.
struct message {
  message_type type = message_type::null_message;
  stamp time;
  /// At node grain: one job, which arrives at `time`.
  job_data job;
  /// At processor grain: jobs with their own times, none earlier than the message before.
  std::unique_ptr<std::vector<parcel>> batch;
  /// Tells a recording which message this is.
  std::uint32_t serial = 0;
};

struct null_request {};

/// The connection from one logical process to another.
struct wire {
  std::uint32_t index;
  std::uint32_t from;
  std::uint32_t to;
  /// Its place among the sender's outputs, and among the receiver's inputs.
  std::uint32_t output;
  std::uint32_t input;
  bool growable;
  pipe<message> messages;
  /// Runs backwards, for nulls on demand.
  std::optional<pipe<null_request>> requests;
};

/// From the controller to a blocked logical process. Any order ends a pause.
struct order {
  /// Empty, or for each input a promise that the controller has worked out.
  std::vector<stamp> clocks{};
  /// The output whose buffer is to grow.
  std::uint32_t grow = none;
};

}  // namespace tryst::sim::detail
