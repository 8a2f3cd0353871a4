// The person who is waiting for a run: warnings, progress and Ctrl-C.
#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>
#include <tryst/sim/run.hpp>

#include "cli/interrupts.hpp"
#include "recording/overhead_meter.hpp"

namespace tryst::sim::detail {

// Each is a line on standard error.
void tell(const std::string& news);
void warn(const std::string& warning);
void tell_error(const std::string& error);

std::string progress_bar(double share);
/// The interval that has furthest to go, or nothing while all are warming up.
std::string describe_intervals(const std::vector<estimate>& latest, double precision);
/// A bar if the end is known, then the time and the events.
std::string describe_progress(const monitor& watcher, std::optional<double> until);

/// While this lives, the monitor's warnings go to standard error, and `interrupts` stop it. After
/// half a second, a terminal shows a line of progress. A run that is mostly overhead gets one note.
class terminal {
 public:
  /// `describe` is called on another thread.
  terminal(monitor& watcher, std::function<std::string()> describe);
  terminal(const terminal&) = delete;
  terminal& operator=(const terminal&) = delete;
  ~terminal();

  bool shows_progress() const noexcept { return shows_progress_; }

  /// Clears the line of progress while `print` runs.
  void make_way(const std::function<void()>& print);

 private:
  void keep_watch();
  void erase();

  monitor& watcher_;
  std::function<std::string()> describe_;
  interrupts interrupts_;
  overhead_meter overhead_;
  bool shows_progress_;
  std::mutex drawing_;
  std::condition_variable wake_;
  bool done_ = false;
  bool drawn_ = false;
  std::thread painter_;
};

}  // namespace tryst::sim::detail
