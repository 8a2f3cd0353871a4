// One rank's ends of the links of a run. It pairs the two calls that open a link, and takes each
// message to its end. A link is forgotten when both ends have closed.
//
// Its owner lets one thread use it at a time. That thread takes links' locks.
#pragma once

#include <map>
#include <string>
#include <tryst/ranks.hpp>

#include "ranks/far_receiver.hpp"
#include "ranks/far_sender.hpp"

namespace tryst::detail {

class link_table {
 public:
  link_table(outlet& out, int own) noexcept : out_(out), own_(own) {}

  share open(const link_request& wanted);
  /// Throws `usage_error` if the two ends of a link differ. The table is still good then.
  void deliver(std::string message);
  /// For when this rank has no process left.
  void close_all() noexcept;
  /// A line for each link that waits for this rank to open it.
  std::string describe_unopened() const;

 private:
  template <class Side>
  struct entry {
    share kept;
    Side* side;
  };

  /// A link that only one of its ends has opened.
  struct half_open {
    stake opened;
    std::string type;
    std::size_t capacity;
    /// The receiver's far side. A link within this rank has none, and `kept` is its other end.
    far_receiver* side;
    share kept;
  };

  /// Links of the same rank and name are paired in the order in which they were opened.
  using half_open_links = std::multimap<std::pair<int, std::string>, half_open>;

  share open_sender(const link_request& wanted);
  share open_receiver(const link_request& wanted);
  share open_within(const link_request& wanted);
  void on_open(const header& front, std::string_view contents);
  half_open_links::iterator find_partner(int rank, const std::string& name, stake side);
  half_open_links::iterator add_receiver(int rank, const std::string& name, stake opened,
                                         std::string_view type, std::size_t capacity);
  /// Empty if the ends agree.
  std::string difference(half_open_links::const_iterator first, std::string_view type,
                         std::size_t capacity) const;

  outlet& out_;
  const int own_;
  std::uint64_t opened_ = 0;
  std::map<std::uint64_t, entry<far_sender>> senders_;
  std::map<std::pair<int, std::uint64_t>, entry<far_receiver>> receivers_;
  half_open_links half_open_;
};

}  // namespace tryst::detail
