#pragma once

#include <tryst/detail/conduit.hpp>
#include <utility>

namespace tryst::detail {

/// Keeps a conduit's memory, so that whoever still refers to a channel can learn that it is gone.
/// The share of an owning end also keeps its side of the channel open.
class share {
 public:
  share() noexcept = default;
  share(conduit& channel, stake kind) noexcept : conduit_(&channel), stake_(kind) {
    channel.add_share(kind);
  }
  share(const share& other) noexcept : conduit_(other.conduit_), stake_(other.stake_) {
    if (conduit_ != nullptr) conduit_->add_share(stake_);
  }
  /// An end that owns nothing is like a reference, and stays good when it is moved from.
  share(share&& other) noexcept : conduit_(other.conduit_), stake_(other.stake_) {
    if (stake_ != stake::memory) {
      other.conduit_ = nullptr;
    } else if (conduit_ != nullptr) {
      conduit_->add_share(stake_);
    }
  }
  share& operator=(share other) noexcept {
    std::swap(conduit_, other.conduit_);
    std::swap(stake_, other.stake_);
    return *this;
  }
  ~share() {
    if (conduit_ != nullptr) conduit_->drop_share(stake_);
  }

  conduit* get() const noexcept { return conduit_; }
  bool is_owning() const noexcept { return conduit_ != nullptr && stake_ != stake::memory; }

 private:
  conduit* conduit_ = nullptr;
  stake stake_ = stake::memory;
};

/// What a `channel` or a `link` holds. The channel is gone when this is, whatever shares remain.
class sole_owner {
 public:
  sole_owner(const value_type& type, reach kind, std::size_t capacity, std::string name, site made)
      : conduit_(new conduit(type, kind, capacity, std::move(name), made)) {}
  sole_owner(const sole_owner&) = delete;
  sole_owner& operator=(const sole_owner&) = delete;
  ~sole_owner() { conduit_->drop_owner(); }

  conduit* get() const noexcept { return conduit_; }

 private:
  conduit* conduit_;
};

/// The shares of the first sender and the first receiver of a new conduit.
std::pair<share, share> make_owning_shares(const value_type& type, reach kind, std::size_t capacity,
                                           std::string name, site made);

}  // namespace tryst::detail
