#pragma once

#include <compare>
#include <cstddef>
#include <iterator>
#include <utility>

namespace tryst::sim::detail {

/// Walks anything that has `operator[]` and a `value_type`.
template <class Sequence>
class index_iterator {
 public:
  using iterator_category = std::random_access_iterator_tag;
  using difference_type = std::ptrdiff_t;
  using value_type = typename Sequence::value_type;
  using reference = decltype(std::declval<Sequence&>()[0]);
  using pointer = std::remove_reference_t<reference>*;

  index_iterator() = default;
  index_iterator(Sequence& all, std::size_t at) noexcept
      : all_(&all), at_(static_cast<difference_type>(at)) {}

  reference operator[](difference_type by) const {
    return (*all_)[static_cast<std::size_t>(at_ + by)];
  }
  reference operator*() const { return (*this)[0]; }
  pointer operator->() const { return &(*this)[0]; }

  index_iterator& operator+=(difference_type by) noexcept {
    at_ += by;
    return *this;
  }
  index_iterator& operator-=(difference_type by) noexcept { return *this += -by; }
  index_iterator& operator++() noexcept { return *this += 1; }
  index_iterator& operator--() noexcept { return *this -= 1; }
  index_iterator operator++(int) noexcept { return std::exchange(*this, *this + 1); }
  index_iterator operator--(int) noexcept { return std::exchange(*this, *this - 1); }

  friend index_iterator operator+(index_iterator at, difference_type by) { return at += by; }
  friend index_iterator operator+(difference_type by, index_iterator at) { return at += by; }
  friend index_iterator operator-(index_iterator at, difference_type by) { return at -= by; }
  friend difference_type operator-(index_iterator a, index_iterator b) { return a.at_ - b.at_; }
  friend bool operator==(index_iterator a, index_iterator b) { return a.at_ == b.at_; }
  friend auto operator<=>(index_iterator a, index_iterator b) { return a.at_ <=> b.at_; }

 private:
  Sequence* all_ = nullptr;
  difference_type at_ = 0;
};

}  // namespace tryst::sim::detail
