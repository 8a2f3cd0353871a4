#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <tryst/sim/kinds.hpp>

namespace tryst::sim {

/// The keys that a model file gives one node.
///
/// A getter gives nothing if the key is absent. If its value is wrong, the getter notes that and
/// gives nothing too, so that one pass finds all of a file's errors. A key that no getter asked
/// for is an error as well, so read every key before making the kind.
class settings {
 public:
  /// A finite number or expression.
  virtual std::optional<double> number(std::string_view key) = 0;
  /// A whole number, 0 or more.
  virtual std::optional<std::uint64_t> count(std::string_view key) = 0;
  /// A count, or nothing if the value is `inf`.
  virtual std::optional<std::uint64_t> limit(std::string_view key) = 0;
  /// A list of numbers, or a column of a CSV file.
  virtual std::optional<std::vector<double>> numbers(std::string_view key) = 0;
  virtual std::optional<sim::duration> duration(std::string_view key) = 0;
  /// A map from names to durations.
  virtual std::map<std::string, sim::duration> durations(std::string_view key) = 0;
  virtual std::optional<std::string> text(std::string_view key) = 0;
  virtual std::vector<std::string> texts(std::string_view key) = 0;
  /// The index of the word given, in any letter case.
  virtual std::optional<std::size_t> choice(std::string_view key,
                                            std::span<const std::string_view> words) = 0;
  /// Calls `read` with the map under `key`, if there is one.
  virtual void nested(std::string_view key, const std::function<void(settings&)>& read) = 0;
  /// Notes an error if the key is absent.
  virtual void require(std::string_view key) = 0;

 protected:
  ~settings() = default;
};

/// The words that a model file may give as a node's `kind`.
class kind_registry {
 public:
  using reader = std::function<kind(settings&)>;

  /// Holds the built-in kinds.
  kind_registry();

  /// `read` makes the kind from a node's keys. It may throw `setting_error`.
  void add(std::string_view name, reader read);

  const std::map<std::string, reader, std::less<>>& readers() const noexcept { return readers_; }

 private:
  std::map<std::string, reader, std::less<>> readers_;
};

}  // namespace tryst::sim
