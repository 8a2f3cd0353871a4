// What travels between logical processes.
#pragma once

#include <tryst/sim/protocol.hpp>

#include "engine/event.hpp"
#include "transport/job_archive.hpp"
#include "transport/pipe.hpp"

namespace tryst::sim::detail {

/// Whatever its type, nothing earlier than `time` will follow it.
struct message {
  message() = default;
  // As an aggregate it would be cleared first, which took a tenth of a run at node grain.
  message(message_type sort, stamp when, const job_data& carried = {}, node_id to = none) noexcept
      : type(sort), target(to), time(when), job(carried) {}

  message_type type = message_type::null_message;
  node_id target = none;
  stamp time;
  /// At node grain: one job, which arrives at the `target` at `time`.
  job_data job{};
  /// At processor grain: jobs with their own times, none earlier than the message before.
  std::unique_ptr<std::vector<job_message>> batch;
  /// Tells a recording which message this is.
  std::uint32_t serial = 0;

  /// The stamp of its first job, or the end of time.
  stamp first_job() const noexcept {
    if (!batch) [[likely]]
      return type == message_type::job ? time : end_of_time;
    stamp first = end_of_time;
    for (const job_message& each : *batch) first = std::min(first, each.arrival.when());
    return first;
  }

  void persist(archive& saved) {
    bool has_batch = batch != nullptr;
    saved(type, time, has_batch);
    if (has_batch && !batch) batch = std::make_unique<std::vector<job_message>>();
    has_batch ? persist_jobs(saved, *batch) : saved(job, target);
  }
};

/// From the supervisor to a blocked logical process.
struct order {
  /// Empty, or for each input a time that its clock may be raised to.
  std::vector<stamp> clocks{};
  /// The output whose buffer is to grow.
  std::uint32_t grow = none;
  /// It was paused at the stall.
  bool ends_pause = false;
};

/// A control message, with its sender's clock for the trace.
struct dated_control {
  control_message said;
  tick time = 0;

  void persist(archive& saved) { saved(said, time); }
};

/// All that reaches a logical process apart from its inputs, and so gets past a full link. One of
/// the three is set.
struct notice {
  /// The output on which a null is wanted.
  std::uint32_t request = none;
  std::unique_ptr<dated_control> control{};
  /// It never leaves its rank.
  std::optional<order> ordered{};

  void persist(archive& saved) {
    saved(request);
    if (request != none) return;
    if (!control) control = std::make_unique<dated_control>();
    saved(*control);
  }
};

/// The sorts of links between ranks, for `address_of`.
enum door_for : std::uint8_t { door_for_messages, door_for_receipts, door_for_notices };

struct receipt {};

/// What a wire between two ranks has besides. A message is sent at once, and its receipt comes back
/// when it is taken. So the sender knows how full the buffer is, and waits just as it would for a
/// local one. Only annihilation is lost.
struct span_of_ranks {
  span_of_ranks(remote<message> forth, remote<receipt> back)
      : to_receiver(forth), receipts_to_sender(back) {}

  link<receipt> receipts{1};
  remote<message> to_receiver;
  remote<receipt> receipts_to_sender;
};

/// The connection from one logical process to another.
struct wire {
  wire(std::uint32_t number, std::uint32_t source, std::uint32_t target, bool is_local,
       std::size_t size)
      : index(number), from(source), to(target), capacity(size), messages(is_local, size) {}

  /// Call if the processors at its ends are on different ranks, once its places are set.
  void span_ranks(const hosts& hosted, std::uint32_t here, std::uint32_t there) {
    const gateway::address forth = address_of(door_for_messages, to, input);
    const gateway::address back = address_of(door_for_receipts, from, output);
    far = std::make_unique<span_of_ranks>(remote<message>(hosted, there, forth),
                                          remote<receipt>(hosted, here, back));
    if (hosted.is_here(there)) hosted.to_other_ranks()->open(forth, messages.in);
    if (hosted.is_here(here)) hosted.to_other_ranks()->open<receipt>(back, far->receipts);
  }

  std::uint32_t index;
  std::uint32_t from;
  std::uint32_t to;
  /// Its place among the sender's outputs, and among the receiver's inputs.
  std::uint32_t output = 0;
  std::uint32_t input = 0;
  bool growable = false;
  /// One more message may be in transit, beyond its buffer. So a link of fixed size is never slow.
  bool is_slow = false;
  /// If it is: the serial of the last message sent before a stall. All those have arrived.
  std::uint32_t arrived = 0;

  /// Within a rank: a request for a null is in the sender's inbox.
  std::atomic<bool> has_request{false};
  std::size_t capacity;
  pipe<message> messages;
  std::unique_ptr<span_of_ranks> far;
  /// At node grain, the model's link, and the receiver's rank, which makes a stamp of a job's time.
  link_id carries = none;
  std::uint32_t rank = 0;

  /// Null for a process of another rank, unless this rank has a mirror of it.
  lp* sender = nullptr;
  lp* receiver = nullptr;
  // As at the last stall.
  /// No job that the receiver has yet to use is earlier. On the sender's side of a wire between
  /// ranks, this is the least that the receiver has been told.
  stamp bound = end_of_time;
  /// Between ranks: how many messages with jobs the sender has posted.
  std::uint64_t jobs_posted = 0;
};

}  // namespace tryst::sim::detail
