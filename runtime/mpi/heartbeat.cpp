#include "mpi/heartbeat.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "mpi/mpi_turn.hpp"

namespace tryst::detail {
namespace {

using namespace std::chrono_literals;

/// Trusts MPI with nothing, since any call of it may now wait for ever.
[[noreturn]] void end_job_saying(const std::string& why) {
  static_cast<void>(std::fprintf(stderr, "error: %s\n", why.c_str()));
  std::thread([] { in_turn(MPI_Abort, MPI_COMM_WORLD, 1); }).detach();
  std::this_thread::sleep_for(2s);
  std::_Exit(1);
}

std::string name_rank(int rank, const std::string& machine) {
  return machine.empty() ? fmt::format("rank {}", rank)
                         : fmt::format("rank {} (on {})", rank, machine);
}

}  // namespace

heartbeat::heartbeat(duration timeout)
    : timeout_(timeout), ranks_(duplicate(MPI_COMM_WORLD)), rank_(ask(MPI_Comm_rank, ranks_)) {
  if (rank_ > 0) neighbours_.push_back({rank_ - 1});
  if (rank_ + 1 < ask(MPI_Comm_size, ranks_)) neighbours_.push_back({rank_ + 1});
  in_turn([this] {
    int length = 0;
    MPI_Get_processor_name(heard_.data(), &length);
    machine_.assign(heard_.data(), static_cast<std::size_t>(length));
    expect();
  });
  thread_ = std::thread([this] { watch(); });
}

heartbeat::~heartbeat() {
  move_to(stage::over);
  thread_.join();
}

void heartbeat::leave() {
  move_to(stage::leaving);
  {
    std::unique_lock locked(mutex_);
    changed_.wait(locked, [this] { return stage_ == stage::left; });
  }
  in_turn(MPI_Cancel, &hearing_);
  await(hearing_);
  in_turn(MPI_Comm_free, &ranks_);
}

void heartbeat::move_to(stage next) {
  const std::lock_guard locked(mutex_);
  stage_ = next;
  changed_.notify_all();
}

/// Returns whether the stage is no longer `during`, which ends the pause.
bool heartbeat::pause(duration length, stage during) {
  std::unique_lock locked(mutex_);
  return changed_.wait_for(locked, length, [&] { return stage_ != during; });
}

void heartbeat::watch() {
  using clock = std::chrono::steady_clock;
  const duration period = std::min<duration>(timeout_ / 8, 1s);
  duration since_beat = period;
  bool is_leaving = false;
  for (clock::time_point last = clock::now();;) {
    bool is_all_sent = false;
    if (const mpi_turn turn(period); turn) {
      listen();
      is_all_sent = speak(since_beat >= period, is_leaving);
      if (since_beat >= period) since_beat = {};
    }
    if (!reported_.empty()) end_job_saying(reported_);
    const neighbour& quietest = *std::ranges::max_element(neighbours_, {}, &neighbour::silence);
    if (quietest.silence > timeout_) {
      report(fmt::format(
          "{} has been out of reach of {} for {:g} s: the network or a machine has failed. "
          "TRYST_RANK_TIMEOUT sets that limit",
          name_rank(quietest.rank, quietest.machine), name_rank(rank_, machine_),
          std::chrono::duration<double>(timeout_).count()));
    }
    if (is_leaving && is_all_sent && std::ranges::all_of(neighbours_, &neighbour::has_left)) break;

    // A beat may be behind a large message, which moves only while MPI is called.
    const bool is_hurried = !is_all_sent || quietest.silence > 2 * period;
    if (is_leaving) {
      std::this_thread::sleep_for(200us);
    } else {
      is_leaving = pause(is_hurried ? 1ms : period - since_beat, stage::beating);
    }
    // The time for which this program was suspended does not count: the others were too.
    const clock::time_point now = clock::now();
    const duration passed = std::min(now - std::exchange(last, now), 2 * period);
    since_beat += passed;
    for (neighbour& each : neighbours_) each.silence += each.has_left ? duration{} : passed;
  }
  move_to(stage::left);
  for (duration waited{}; !pause(1s, stage::left); waited += 1s) {
    if (waited > timeout_ + 30s)
      end_job_saying(name_rank(rank_, machine_) + " cannot end: another rank is out of reach");
  }
}

void heartbeat::expect() {
  MPI_Irecv(heard_.data(), static_cast<int>(heard_.size()), MPI_CHAR, MPI_ANY_SOURCE, MPI_ANY_TAG,
            ranks_, &hearing_);
}

void heartbeat::listen() {
  for (;; expect()) {
    int has_come = 0;
    MPI_Status about{};
    MPI_Test(&hearing_, &has_come, &about);
    if (has_come == 0) return;
    int length = 0;
    MPI_Get_count(&about, MPI_CHAR, &length);
    const std::string_view text(heard_.data(), static_cast<std::size_t>(length));
    if (about.MPI_TAG == word::loss && reported_.empty()) reported_ = text;
    for (neighbour& each : neighbours_) {
      if (each.rank != about.MPI_SOURCE) continue;
      each.silence = {};
      if (about.MPI_TAG == word::beat) each.machine = text;
      if (about.MPI_TAG == word::farewell) each.has_left = true;
    }
  }
}

/// Returns whether nothing is left to send.
bool heartbeat::speak(bool is_due, bool is_leaving) {
  bool is_all_sent = true;
  for (neighbour& each : neighbours_) {
    if (has_ended(each.last.request) && (is_due || is_leaving) && !each.knows_we_leave) {
      say(each.last, each.rank, is_leaving ? word::farewell : word::beat, machine_);
      each.knows_we_leave = is_leaving;
    }
    is_all_sent = has_ended(each.last.request) && each.knows_we_leave == is_leaving && is_all_sent;
  }
  return is_all_sent;
}

void heartbeat::say(outgoing& message, int to, word what, std::string text) {
  message.text = std::move(text);
  MPI_Isend(message.text.data(), static_cast<int>(message.text.size()), MPI_CHAR, to, what, ranks_,
            &message.request);
}

void heartbeat::report(const std::string& why) {
  if (rank_ != 0) {
    std::thread([this, why] {
      outgoing message;
      in_turn([&] { say(message, 0, word::loss, why); });
      // The other neighbour must not take this rank for the lost one.
      for (int turns = 0;; ++turns, std::this_thread::sleep_for(1ms))
        in_turn([&] { has_ended(message.request), speak(turns % 16 == 0, false); });
    }).detach();
    std::this_thread::sleep_for(10s);
  }
  end_job_saying(why);
}

}  // namespace tryst::detail
