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

/// The way to a link whose receiver is on another rank. Every rank must make the same ones in the
/// same order.
template <class T>
class remote {
 public:
  remote(const hosts& hosted, std::uint32_t processor, sender<T> into)
      : gateway_(hosted.to_other_ranks()),
        rank_(hosted.places.rank_of(processor)),
        address_(gateway_ != nullptr ? gateway_->open(into) : 0) {}

  /// Never waits for the receiver.
  void post(T& value) const { gateway_->post(rank_, address_, value); }

 private:
  gateway* gateway_;
  std::uint32_t rank_;
  gateway::address address_;
};

}  // namespace tryst::sim::detail
