// The ways in which logical processes are joined.
#pragma once

#include "transport/hosting.hpp"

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

/// The address of a link between ranks, from its sort and two numbers below 2^31 that tell it from
/// the others of that sort.
constexpr gateway::address address_of(unsigned sort, std::uint32_t first,
                                      std::uint32_t second = 0) noexcept {
  return std::uint64_t{sort} << 62U | std::uint64_t{first} << 31U | second;
}

/// The way to a link that a processor of another rank has opened.
template <class T>
class remote {
 public:
  remote(const hosts& hosted, std::uint32_t processor, gateway::address at) noexcept
      : gateway_(hosted.to_other_ranks()), rank_(hosted.places.rank_of(processor)), address_(at) {}

  /// Never waits for the receiver.
  void post(T& value) const { gateway_->post(rank_, address_, value); }

 private:
  gateway* gateway_;
  std::uint32_t rank_;
  gateway::address address_;
};

}  // namespace tryst::sim::detail
