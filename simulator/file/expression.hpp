// Numbers written as expressions of parameters and indices, evaluated by muParser.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <unordered_map>
#include <vector>

namespace mu {
class Parser;
}

namespace tryst::sim::detail {

class expression_error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A plain number, such as `-1.5e3` or YAML's `.inf`.
std::optional<double> parse_number(std::string_view text) noexcept;

bool is_identifier(std::string_view text) noexcept;

/// The names in an expression that are not those of functions or operators.
std::vector<std::string_view> variables_in(std::string_view text);

class evaluator {
 public:
  /// A variable that changes, while this object lives.
  class index {
   public:
    index(evaluator& owner, const std::string& name);
    index(const index&) = delete;
    index& operator=(const index&) = delete;
    ~index();

    void set(std::int64_t to) noexcept { slot_->number = static_cast<double>(to); }
    /// Whether any expression has been evaluated with it.
    bool was_used() const noexcept { return slot_->used; }

   private:
    friend evaluator;
    struct slot {
      double number = 0;
      bool in_scope = false;
      bool used = false;
    };

    slot* slot_;
  };

  evaluator();
  evaluator(const evaluator&) = delete;
  evaluator& operator=(const evaluator&) = delete;
  ~evaluator();

  void define(const std::string& name, double number) { constants_[name] = number; }
  bool is_defined(std::string_view name) const;

  /// Throws `expression_error`. The result may be infinite or NaN.
  double operator()(const std::string& text);

 private:
  /// Each text is parsed once.
  struct compiled {
    double constant = 0;
    std::vector<std::pair<std::string_view, index::slot*>> indices{};
    std::unique_ptr<mu::Parser> parser{};
  };

  compiled compile(const std::string& text);
  [[noreturn]] void unknown(std::string_view name) const;

  std::map<std::string, double, std::less<>> constants_;
  std::map<std::string, index::slot, std::less<>> indices_;
  std::unordered_map<std::string, compiled> cache_;
  std::unique_ptr<mu::Parser> spare_;
};

}  // namespace tryst::sim::detail
