#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <type_traits>
#include <utility>

namespace tryst::detail {

/// What a channel of `void` carries.
struct nothing {};

template <class T>
using carried = std::conditional_t<std::is_void_v<T>, nothing, T>;

/// Moves the object out of raw storage and ends its life there, even if the move throws.
template <class T>
T take(void* storage) {
  struct end_life {
    T* object;
    ~end_life() { std::destroy_at(object); }
  } const stored{std::launder(static_cast<T*>(storage))};
  return std::move(*stored.object);
}

/// Raw storage in which a partner constructs the value that it hands over.
template <std::size_t Size, std::size_t Align>
struct slot {
  alignas(Align) std::byte bytes[Size];
};

template <class T>
using slot_for = slot<sizeof(T), alignof(T)>;

/// The room for a value in a link's meeting place: a cache line, less its state.
using meeting_slot = slot<56, 8>;

/// What the untyped half of a channel knows about its values.
struct value_type {
  std::size_t size;
  std::size_t align;
  bool fits_meeting_place;
  bool has_destructor;
  void (*move_construct)(void* to, void* from);
  void (*destroy)(void* object) noexcept;
};

template <class T>
inline constexpr value_type value_type_of{
    sizeof(slot_for<T>),
    alignof(T),
    sizeof(T) <= sizeof(meeting_slot) && alignof(meeting_slot) % alignof(T) == 0 &&
        std::is_nothrow_move_constructible_v<T>,
    !std::is_trivially_destructible_v<T>,
    [](void* to, void* from) { ::new (to) T(std::move(*static_cast<T*>(from))); },
    [](void* object) noexcept { std::destroy_at(static_cast<T*>(object)); }};

}  // namespace tryst::detail
