#pragma once

namespace tryst::detail {

/// What an object derives from to stand in a `list`. It is left unset until the object joins one.
struct list_hook {
  list_hook* after;
  list_hook* before;

  /// Puts `other` into this one's list, just ahead of it.
  void put_before(list_hook& other) noexcept {
    other.after = this;
    other.before = before;
    before->after = &other;
    before = &other;
  }

  void unlink() const noexcept {
    before->after = after;
    after->before = before;
  }
};

/// A list that owns nothing and never allocates. It is a ring through a sentinel, so that joining
/// and leaving take no branch.
template <class T>
class list {
 public:
  /// Reads one step ahead, so a loop may unlink the element that it is at.
  class iterator {
   public:
    explicit iterator(list_hook* at) noexcept : at_(at), next_(at->after) {}
    T& operator*() const noexcept { return static_cast<T&>(*at_); }
    void operator++() noexcept { *this = iterator(next_); }
    bool operator!=(const iterator& other) const noexcept { return at_ != other.at_; }

   private:
    list_hook* at_;
    list_hook* next_;
  };

  list() noexcept = default;
  list(const list&) = delete;
  list& operator=(const list&) = delete;
  ~list() = default;

  bool empty() const noexcept { return ring_.after == &ring_; }
  T& front() const noexcept { return static_cast<T&>(*ring_.after); }
  T& back() const noexcept { return static_cast<T&>(*ring_.before); }

  void push_back(T& element) noexcept { ring_.put_before(element); }

  iterator begin() noexcept { return iterator(ring_.after); }
  iterator end() noexcept { return iterator(&ring_); }

 private:
  list_hook ring_{&ring_, &ring_};
};

}  // namespace tryst::detail
