// Turns the values that cross between ranks into bytes, and back. Every rank has the same
// architecture, so plain data is copied as it is.
#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <new>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <typeinfo>
#include <utility>
#include <variant>
#include <vector>

namespace tryst::detail {

class packer;

template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <template <class...> class Template, class... Parts>
inline constexpr bool is_a<Template<Parts...>, Template> = true;

template <class T>
inline constexpr bool is_fixed_array = std::is_bounded_array_v<T>;
template <class T, std::size_t Size>
inline constexpr bool is_fixed_array<std::array<T, Size>> = true;

template <class T>
concept persists_itself = requires(T& value, packer& fields) {
  value.persist(fields);
};

template <class T>
concept is_persisted_by_function = requires(T& value, packer& fields) {
  persist(fields, value);
};

/// Whether a copy of its bytes means the same on another rank, as far as a compiler can tell.
template <class T>
constexpr bool is_plain_data() {
  if constexpr (is_fixed_array<T>) {
    return is_plain_data<std::ranges::range_value_t<T>>();
  } else {
    return std::is_trivially_copyable_v<T> && !persists_itself<T> && !is_persisted_by_function<T> &&
           !std::is_pointer_v<T> && !std::is_member_function_pointer_v<T> &&
           !std::ranges::borrowed_range<T> && !is_a<T, std::reference_wrapper> &&
           !is_a<T, std::optional> && !is_a<T, std::variant> && !is_a<T, std::pair> &&
           !is_a<T, std::tuple>;
  }
}

[[noreturn]] void report_uneven_persist();

/// What a `persist` function is given. Calling it writes the arguments, or reads them back.
class packer {
 public:
  explicit packer(std::string& to) noexcept : to_(&to) {}
  explicit packer(std::string_view from) noexcept : from_(from) {}

  template <class... Fields>
  void operator()(Fields&... fields) {
    (pass(fields), ...);
  }

  bool is_reading() const noexcept { return to_ == nullptr; }

  void copy(void* data, std::size_t size) {
    if (size == 0) return;
    if (to_ != nullptr) {
      to_->append(static_cast<const char*>(data), size);
    } else {
      if (size > from_.size()) report_uneven_persist();
      std::memcpy(data, from_.data(), size);
      from_.remove_prefix(size);
    }
  }

  void check_all_is_read() const {
    if (!from_.empty()) report_uneven_persist();
  }

 private:
  template <class T>
  void pass(T& value) {
    if constexpr (std::is_const_v<T>) {
      static_assert(!std::is_const_v<T>, "a const field cannot be received from another rank");
    } else if constexpr (persists_itself<T>) {
      value.persist(*this);
    } else if constexpr (is_persisted_by_function<T>) {
      persist(*this, value);
    } else if constexpr (is_plain_data<T>()) {
      copy(std::addressof(value), sizeof(T));
    } else if constexpr (is_fixed_array<T>) {
      for (auto& each : value) pass(each);
    } else if constexpr (is_a<T, std::vector> || is_a<T, std::basic_string>) {
      pass_sequence(value);
    } else if constexpr (is_a<T, std::pair> || is_a<T, std::tuple>) {
      std::apply(*this, value);
    } else if constexpr (is_a<T, std::optional>) {
      if (agree_on(value.has_value())) {
        pass(to_ != nullptr ? *value : value.emplace());
      } else {
        value.reset();
      }
    } else if constexpr (is_a<T, std::variant>) {
      if (to_ != nullptr && value.valueless_by_exception()) throw std::bad_variant_access();
      pass_alternative(value, agree_on(value.index()));
    } else {
      static_assert(
          is_plain_data<T>(),
          "this type cannot cross between ranks: a link takes plain data without pointers, "
          "strings, vectors, arrays, pairs, tuples, optionals, variants, and types with a member "
          "such as `void persist(auto& fields) { fields(id, text); }`");
    }
  }

  /// Gives what the writer had.
  template <class T>
  T agree_on(T number) {
    copy(&number, sizeof number);
    return number;
  }

  template <class Sequence>
  void pass_sequence(Sequence& all) {
    using element = typename Sequence::value_type;
    all.resize(agree_on(all.size()));
    if constexpr (std::is_same_v<element, bool>) {
      for (auto&& each : all) each = agree_on<bool>(each);
    } else if constexpr (is_plain_data<element>()) {
      copy(all.data(), all.size() * sizeof(element));
    } else {
      for (element& each : all) pass(each);
    }
  }

  template <std::size_t Index = 0, class Variant>
  void pass_alternative(Variant& value, std::size_t index) {
    if constexpr (Index == std::variant_size_v<Variant>) {
      report_uneven_persist();
    } else if (index == Index) {
      pass(to_ != nullptr ? std::get<Index>(value) : value.template emplace<Index>());
    } else {
      pass_alternative<Index + 1>(value, index);
    }
  }

  std::string* to_ = nullptr;
  std::string_view from_;
};

/// What the untyped half of a link between ranks knows about its values.
struct packing {
  const std::type_info* type;
  void (*write)(std::string& to, void* value);
  /// Constructs the value, unless it throws.
  void (*read)(std::string_view from, void* storage);
};

template <class T>
void unpack(std::string_view from, void* storage) {
  packer fields(from);
  if constexpr (is_plain_data<T>()) {
    fields.copy(storage, sizeof(T));
  } else {
    static_assert(std::is_default_constructible_v<T>,
                  "a type needs a default constructor to cross between ranks, unless it is plain "
                  "data without pointers");
    T value{};
    fields(value);
    fields.check_all_is_read();
    ::new (storage) T(std::move(value));
  }
}

template <class T>
inline constexpr packing packing_of{
    &typeid(T), [](std::string& to, void* value) { packer{to}(*static_cast<T*>(value)); },
    unpack<T>};

}  // namespace tryst::detail
