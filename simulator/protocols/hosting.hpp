// Puts logical processes on the runtime's processors.
#pragma once

#include <functional>
#include <tryst/tryst.hpp>

#include "protocols/simulation.hpp"

namespace tryst::sim::detail {

/// A channel if both ends are on one processor, and otherwise a link.
template <class T>
class pipe {
 public:
  pipe(bool local, std::size_t capacity)
      : channel_(local ? std::make_unique<channel<T>>(capacity) : nullptr),
        link_(local ? nullptr : std::make_unique<link<T>>(capacity)),
        in(local ? sender<T>(*channel_) : sender<T>(*link_)),
        out(local ? receiver<T>(*channel_) : receiver<T>(*link_)) {}

 private:
  std::unique_ptr<channel<T>> channel_;
  std::unique_ptr<link<T>> link_;

 public:
  sender<T> in;
  receiver<T> out;
};

/// Runs `body` as the first process of a new runtime, on processor 0.
void in_runtime(const std::function<void()>& body);

/// Runs `process(i)` on processor `where(i)` for each `i` below `count`, and waits for them all.
void run_placed(const simulation& run, std::size_t count,
                const std::function<std::uint32_t(std::size_t)>& where,
                const std::function<void(std::size_t)>& process);

std::string processor_name(std::size_t index);

/// Numbers the links from each processor to each other one, in order of `from` and then `to`.
inline std::uint32_t pair_index(std::uint32_t from, std::uint32_t to,
                                std::uint32_t processors) noexcept {
  return from * (processors - 1) + (to < from ? to : to - 1);
}

}  // namespace tryst::sim::detail
