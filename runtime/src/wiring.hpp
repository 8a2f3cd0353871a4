// Transputer mode. A transputer has four hardware links, each carrying one channel in either
// direction to one neighbour. So a processor needs, for each neighbour, as many as it has
// `tryst::link`s in the busier direction. A link counts once both its ends have been used.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <tryst/detail/offer.hpp>
#include <vector>

namespace tryst::detail {

class wiring {
 public:
  /// Records that a process uses one end of a link. Throws `usage_error` if that needs a fifth.
  void note(const offer& use);

 private:
  using processor_number = std::uint64_t;

  struct link_ends {
    std::set<processor_number> senders;
    std::set<processor_number> receivers;
  };

  struct neighbour {
    std::vector<std::string> outgoing;
    std::vector<std::string> incoming;
  };

  void check(processor_number processor, const offer& use);

  std::mutex mutex_;
  std::map<std::uint64_t, link_ends> links_;
  std::map<processor_number, std::string> names_;
  std::map<processor_number, std::map<processor_number, neighbour>> neighbours_;
};

}  // namespace tryst::detail
