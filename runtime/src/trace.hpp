// A trace in the Trace Event JSON format, which Perfetto opens. A processor appears as a process,
// and each of its processes as a thread, with a slice for every turn and a mark for every
// communication. Events stream to a temporary file, which takes the trace's name when it is whole.
#pragma once

#include <atomic>
#include <cstdio>
#include <mutex>
#include <span>
#include <string>
#include <string_view>
#include <tryst/detail/offer.hpp>
#include <vector>

namespace tryst::detail {

class scheduler;
struct process_record;

class trace_file {
 public:
  /// Throws `std::system_error` if the path cannot be written.
  explicit trace_file(std::string path);
  trace_file(const trace_file&) = delete;
  trace_file& operator=(const trace_file&) = delete;
  ~trace_file();

  double microseconds() const noexcept;
  /// Perfetto takes thread ids to be 32-bit, unique across processes, and unlike any process id.
  std::uint32_t new_thread_id() noexcept {
    constexpr std::uint32_t first = 1U << 20U;
    return first + static_cast<std::uint32_t>(threads_++ % ((1U << 31U) - first));
  }
  void append(std::string_view events) noexcept;
  /// Throws `std::system_error` if any write failed.
  void finish();

 private:
  [[noreturn]] void fail(int cause) const;

  std::string path_;
  /// Where any symbolic link leads.
  std::string target_;
  /// Empty for a device or a pipe, which is written directly and must not be replaced.
  std::string draft_;
  std::FILE* file_ = nullptr;
  time_point start_ = std::chrono::steady_clock::now();
  std::atomic<std::uint64_t> threads_{0};
  std::mutex mutex_;
  int write_error_ = 0;
};

/// One processor's events.
class trace_log {
 public:
  using names = std::vector<std::string>;

  trace_log(trace_file& file, const scheduler& processor);
  trace_log(const trace_log&) = delete;
  trace_log& operator=(const trace_log&) = delete;
  ~trace_log();

  void started(process_record& process);
  void switched_to(const process_record& process);
  /// The name of each offer's channel, or nothing if it has none.
  static names name_channels(std::span<const offer> offers);
  void communicated(const process_record& process, const offer& done, std::string_view channel);

 private:
  void add(std::uint64_t thread, std::string_view fields);

  trace_file& file_;
  std::uint64_t processor_;
  std::uint64_t running_ = 0;
  double running_since_ = 0;
  std::string pending_;
};

}  // namespace tryst::detail
