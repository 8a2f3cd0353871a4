// Lets a protocol's own guards join the ALT in which a logical process waits.
#pragma once

#include <tryst/alt.hpp>

namespace tryst::sim::detail {

class any_guard {
 public:
  virtual void describe(tryst::detail::offer& out) = 0;
  virtual void fire() = 0;

 protected:
  ~any_guard() = default;
};

/// `Guard` is a reference if the caller keeps the guard.
template <class Guard>
class lent_guard final : public any_guard {
 public:
  explicit lent_guard(Guard& guard) noexcept : guard_(guard) {}

  void describe(tryst::detail::offer& out) override {
    tryst::detail::offer* next = &out;
    tryst::detail::describe_all(std::forward<Guard>(guard_), next, &storage_);
  }
  void fire() override { guard_.fire(&storage_); }

 private:
  Guard& guard_;
  typename std::remove_reference_t<Guard>::storage storage_;
};

}  // namespace tryst::sim::detail
