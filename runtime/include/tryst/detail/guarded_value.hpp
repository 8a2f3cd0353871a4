// The value of an `on_send` guard, which may be offered in many ALTs.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <tryst/detail/site.hpp>
#include <type_traits>
#include <utility>

namespace tryst::detail {

/// Whether a guard is a temporary, or is kept and may be used in another ALT.
enum class use : bool { once, again };

[[noreturn]] void report_spent_guard(site where);
std::size_t hash_bytes(const void* bytes, std::size_t count) noexcept;

/// The value of a send guard, if sending leaves it as it was or it is only lent.
template <class Value>
class guarded_value {
 public:
  guarded_value(Value value, std::nullptr_t /*copier*/) : value_(std::forward<Value>(value)) {}
  template <class Given>
  static constexpr std::nullptr_t copier_for = nullptr;

  void* offered(use /*how*/, site /*where*/) noexcept { return std::addressof(value_); }
  void was_sent() noexcept {}

 private:
  Value value_;
};

/// Sending moves from any other value. So a guard that is kept sends a copy of it, unless it was
/// moved in, and may be impossible to copy. Such a value can go again only if the move changed none
/// of its bytes, as with a plain end or a type that can only be copied.
template <class Value>
requires(!std::is_reference_v<Value> &&
         !std::is_trivially_copyable_v<Value>) class guarded_value<Value> {
  using copier = Value (*)(Value&);

  /// A copy that an assignment of the guard need not assign, since `Value` may not allow that.
  struct spare : std::optional<Value> {
    spare() = default;
    spare(const spare& /*other*/) noexcept : std::optional<Value>() {}
    spare& operator=(const spare& /*other*/) noexcept {
      this->reset();
      return *this;
    }
    ~spare() = default;
  };

  template <class Given>
  static constexpr copier choose_copier() noexcept {
    constexpr bool is_copied = std::is_lvalue_reference_v<Given> || std::is_const_v<Given>;
    if constexpr (is_copied && std::is_copy_constructible_v<Value>) {
      return [](Value& original) { return Value(std::as_const(original)); };
    } else {
      return nullptr;
    }
  }

 public:
  guarded_value(Value value, copier copy) : value_(std::move(value)), copy_(copy) {}
  template <class Given>
  static constexpr copier copier_for = choose_copier<Given>();

  void* offered(use how, site where) {
    if (how == use::again && copy_ == nullptr && !is_spent_) as_given_ = fingerprint();
    if (is_spent_ && as_given_ != fingerprint()) report_spent_guard(where);
    if (how == use::again && copy_ != nullptr && !spare_) spare_.emplace(copy_(value_));
    return std::addressof(spare_ ? *spare_ : value_);
  }

  void was_sent() noexcept {
    is_spent_ = !spare_;
    spare_.reset();
  }

 private:
  std::size_t fingerprint() const noexcept {
    return hash_bytes(std::addressof(value_), sizeof value_);
  }

  Value value_;
  std::size_t as_given_ = 0;
  spare spare_;
  copier copy_;
  bool is_spent_ = false;
};

}  // namespace tryst::detail
