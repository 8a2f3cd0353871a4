#include <tryst/errors.hpp>
#include <tryst/link.hpp>

#include "domain.hpp"

namespace tryst::detail {

link_share::link_share(conduit& link) {
  ++link.handles;
  ++domain::live_handles;
  // Copies of a handle share this pointer, so the last of them runs the deleter.
  link_ = std::shared_ptr<conduit>(&link, [kept = share(link, stake::memory)](conduit* released) {
    --domain::live_handles;
    if (--released->handles == 0) domain::reconsider_all();
  });
}

conduit& link_share::core() const {
  if (!link_) throw usage_error("this link_handle has been moved from");
  return *link_;
}

}  // namespace tryst::detail
