#include "experiment/shared_model.hpp"

#include "model/model_data.hpp"

namespace tryst::sim::detail {

shared_model::shared_model(cluster& world, reader read, threshold large) : read_(std::move(read)) {
  parting how{world, large.least_nodes};
  read_again(world.size > 1 ? &how : nullptr);
  const auto data = [this]() -> const model_data& { return file_->model.data(); };
  if (!data().part) return;
  if (data().nodes.size() + data().links.size() < large.least_size) {
    read_again(nullptr);
    return;
  }
  // Groups that are each a network of their own are better kept whole than sliced.
  const std::uint64_t cut = data().part->cut_links();
  if (data().part->division().stripes() == 1 || cut < data().links.size() / 50) return;
  how.by_group = false;
  read_again(&how);
  how.by_group = true;
  if (data().part->cut_links() > cut / 2) read_again(&how);
}

void shared_model::read_again(const parting* how) {
  file_.reset();
  file_ = read_(how);
}

result shared_model::run(monitor& watcher) {
  try {
    return sim::run(file_->model, file_->options, watcher);
  } catch (const needs_whole_model& why) {
    read_again(nullptr);
    file_->model.data().warnings.push_back(
        std::string("every rank holds the description of the whole model, because ") + why.what());
  }
  return sim::run(file_->model, file_->options, watcher);
}

}  // namespace tryst::sim::detail
