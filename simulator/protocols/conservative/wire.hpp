#pragma once

#include "engine/event.hpp"
#include "lp/stretch.hpp"
#include "transport/pipe.hpp"

namespace tryst::sim::detail {

/// Whatever its type, a message promises that nothing earlier than `time` will follow it.
struct message {
  message_type type = message_type::null_message;
  stamp time;
  /// At node grain: one job, which arrives at `time`.
  job_data job;
  /// At processor grain: jobs with their own times, none earlier than the message before.
  std::unique_ptr<std::vector<job_message>> batch;
  /// Tells a recording which message this is.
  std::uint32_t serial = 0;

  void persist(archive& saved) {
    bool has_batch = batch != nullptr;
    saved(type, time, has_batch);
    if (has_batch && !batch) batch = std::make_unique<std::vector<job_message>>();
    has_batch ? saved(*batch) : saved(job);
  }
};

struct null_request {};

struct receipt {};

/// What a wire between two ranks has besides. A message is sent at once, and its receipt comes back
/// when it is taken. So the sender knows how full the buffer is, and waits just as it would for a
/// local one. Only annihilation is lost.
struct span_of_ranks {
  span_of_ranks(const stretch& run, std::uint32_t from, std::uint32_t to, sender<message> messages,
                std::optional<sender<null_request>> requests)
      : to_receiver(run.hosts, to, messages), receipts_to_sender(run.hosts, from, receipts) {
    if (requests) requests_to_sender.emplace(run.hosts, from, *requests);
  }

  link<receipt> receipts{1};
  remote<message> to_receiver;
  remote<receipt> receipts_to_sender;
  std::optional<remote<null_request>> requests_to_sender;
};

/// The connection from one logical process to another.
struct wire {
  std::uint32_t index;
  std::uint32_t from;
  std::uint32_t to;
  /// Its place among the sender's outputs, and among the receiver's inputs.
  std::uint32_t output;
  std::uint32_t input;
  bool growable;
  std::size_t capacity;
  pipe<message> messages;
  /// Runs backwards, for nulls on demand.
  std::optional<pipe<null_request>> requests;
  std::unique_ptr<span_of_ranks> far;
  /// At node grain, the model's link.
  link_id carries = none;
  /// At node grain, the receiver's rank, which makes a stamp of a message's time.
  std::uint32_t rank = 0;
};

/// From the controller to a blocked logical process. Any order ends a pause.
struct order {
  /// Empty, or for each input a promise that the controller has worked out.
  std::vector<stamp> clocks{};
  /// The output whose buffer is to grow.
  std::uint32_t grow = none;
  /// While the processes take turns: it may run the events up to this, and must then answer.
  stamp turn{};
};

}  // namespace tryst::sim::detail
