#include "transport/cluster.hpp"

#include "base/blame.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim::detail {
namespace {

/// Call in a handler.
bool is_model_error() {
  try {
    throw;
  } catch (const model_error&) {
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace

void together(cluster& ranks, const std::function<void()>& body) {
  if (ranks.size == 1) return body();
  std::optional<std::pair<bool, std::string>> own;
  std::string place;
  on_failure(body, [&] {
    own.emplace(is_model_error(), message_of_exception());
    place = blamed_place();
  });
  const std::uint32_t first = least(ranks, own ? ranks.rank : ranks.size);
  if (first == ranks.size) return;
  const auto [failure, where] =
      from_rank(ranks, first, std::pair(own.value_or(std::pair<bool, std::string>()), place));
  try {
    if (failure.first) throw model_error(failure.second);
    throw run_error(failure.second);
  } catch (const std::exception&) {
    rethrow_blaming(where);
  }
}

}  // namespace tryst::sim::detail
