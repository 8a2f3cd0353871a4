// The figures of nodes that are on several ranks. The first rank reads them a page at a time, as
// it writes its report, and so no rank ever has them all.
#pragma once

#include <memory>

#include "base/cluster.hpp"
#include "statistics/node_results.hpp"

namespace tryst::sim::detail {

class shared_figures final : public node_result_source {
 public:
  /// `own` reads the nodes for which `is_here` is true, and labels any.
  shared_figures(cluster& ranks, std::shared_ptr<const node_result_source> own,
                 std::function<bool(std::size_t)> is_here, std::size_t page_size)
      : ranks_(ranks), own_(std::move(own)), is_here_(std::move(is_here)), page_size_(page_size) {}
  shared_figures(const shared_figures&) = delete;
  shared_figures& operator=(const shared_figures&) = delete;
  /// On the first rank, it lets the others go. On those, it hands over pages until then.
  ~shared_figures() override;

  // These are for the first rank, and for the thread that may use the cluster.

  std::size_t size() const noexcept override { return own_->size(); }
  node_result label(std::size_t index) const override { return own_->label(index); }
  node_result read(std::size_t index) const override;

 private:
  /// Each node's figures as bytes, by its index.
  using page = std::vector<std::pair<std::size_t, std::string>>;

  /// Collective. Gives the first rank the page that it asks for. Returns false if it asks for none.
  bool turn_to(std::optional<std::size_t> number) const;

  cluster& ranks_;
  std::shared_ptr<const node_result_source> own_;
  std::function<bool(std::size_t)> is_here_;
  std::size_t page_size_;
  /// Only the nodes of other ranks are in it.
  mutable page open_;
  mutable std::optional<std::size_t> open_number_;
};

}  // namespace tryst::sim::detail
