#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace tryst::sim::detail {

/// A place in a model file, or a flag that stands in for one.
struct place {
  static constexpr std::uint32_t nowhere = ~std::uint32_t{0};

  std::uint32_t offset = nowhere;
  std::uint32_t flag = nowhere;
};

class source_text {
 public:
  source_text(std::string file, std::string contents)
      : path(std::move(file)), text(std::move(contents)) {}

  place add_flag(std::string as_typed);
  std::size_t line_of(place at) const;

  /// `file:line:column: message`, then the line with a mark under the place.
  std::string point_at(place at, std::string_view message) const;

  const std::string path;
  const std::string text;

 private:
  std::vector<std::string> flags_;
};

/// Gathers a file's errors, so that all can be reported at once.
class diagnostics {
 public:
  explicit diagnostics(const source_text& source) : source_(source) {}

  /// A repeat is dropped. Throws once there are too many to be of use.
  void add(place at, std::string message);
  /// Counts an error that has been reported elsewhere, so that what depends on it is skipped.
  void add_consequence() noexcept { ++count_; }
  std::size_t count() const noexcept { return count_; }

  /// Throws a `model_error` that lists them in the order of the file, if there are any.
  void throw_if_any();
  [[noreturn]] void stop(place at, std::string message);

  const source_text& source() const noexcept { return source_; }

 private:
  const source_text& source_;
  std::vector<std::pair<place, std::string>> errors_;
  std::size_t count_ = 0;
};

}  // namespace tryst::sim::detail
