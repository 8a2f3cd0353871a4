#pragma once

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <functional>
#include <tryst/detail/conduit.hpp>

namespace tryst::detail {

/// The links of one ALT. They are locked in order of address, so two ALTs cannot deadlock on them.
class link_locks {
 public:
  void add(conduit& link) { links_.push_back(&link); }
  bool empty() const noexcept { return links_.empty(); }

  void lock() noexcept {
    if (links_.size() > 1) {
      std::sort(links_.begin(), links_.end(), std::less<>());
      links_.erase(std::unique(links_.begin(), links_.end()), links_.end());
    }
    for (conduit* each : links_) each->lock();
  }

  void unlock() noexcept {
    for (conduit* each : links_) each->unlock();
  }

 private:
  boost::container::small_vector<conduit*, 8> links_;
};

}  // namespace tryst::detail
