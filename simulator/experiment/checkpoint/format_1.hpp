// Reads the checkpoints of release 0.1, a little at a time.
//
// After its start, such a file has the hashes of the model and its settings, the time, and one part
// from each rank that wrote it. A part is its jobs, and then each node with its marks. The file may
// end with the heading's details, and after those with its records.
#pragma once

#include "experiment/checkpoint/blocks.hpp"
#include "experiment/checkpoint/heading.hpp"

namespace tryst::sim::detail {

/// Every member throws `model_error` if the file makes no sense.
class format_1_reader {
 public:
  /// Tests the checksum. The file must outlive the reader.
  format_1_reader(const byte_source& file, std::uint64_t sum);

  const checkpoint_heading& heading() const noexcept { return heading_; }

  /// The next records, in today's form, until they pass this many bytes. Empty after the last.
  /// `has_station_marks` is by node, and empty if the run has no `interval`.
  std::string next(std::size_t bytes, const std::vector<bool>& has_station_marks);

 private:
  /// Takes the next bytes, which must lie before `end_`.
  std::string_view take(std::uint64_t count, std::size_t size = 1);
  template <class T>
  T take_value();
  /// Takes a container of plain values, and adds it as it is.
  void take_list(std::size_t size, std::string& to);
  void begin_part();

  const byte_source& file_;
  checkpoint_heading heading_;
  std::uint64_t parts_left_ = 0;
  std::uint64_t jobs_left_ = 0;
  std::uint64_t place_ = file_start::length;
  /// Of the part that is being read.
  std::uint64_t end_;
  std::string buffer_;
  std::uint64_t buffer_place_ = 0;
};

/// Collective. For the first rank, by node: whether a part of such a file has station marks for it.
std::vector<bool> nodes_with_station_marks(const network& net);

}  // namespace tryst::sim::detail
