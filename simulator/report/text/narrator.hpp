#pragma once

#include "recording/recording.hpp"

namespace tryst::sim::detail {

/// Goes through a run's recording, and puts each step into words.
class narrator {
 public:
  /// The result must have a recording.
  explicit narrator(const result& run) : run_(run), kept_(*run.recording), now_(kept_.opening) {}

  /// Moves the scene past the step, and returns its sentence.
  std::string tell(const step& next);
  const scene& now() const noexcept { return now_; }

  /// Of a process, or of a node in a hop.
  const std::string& name_of(std::size_t process) const;
  std::string time_of(tick time) const;
  /// Such as `7` for a job, `7n` for a null, or `end`.
  std::string brief(const noted_message& message) const;

  /// Says which part of the run the recording covers, unless it covers all.
  std::string coverage() const;

 private:
  std::string on_wire(const step& next, const scene::wire_state& wire) const;
  std::string in_full(const noted_message& message) const;
  std::string job_name(const noted_message& message) const;
  std::string use(const step& next) const;
  std::string wait_for_input(const step& next) const;
  std::string wait_to_send(const step& next) const;

  const result& run_;
  const recording& kept_;
  scene now_;
};

}  // namespace tryst::sim::detail
