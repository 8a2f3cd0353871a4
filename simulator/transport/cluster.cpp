#include "transport/cluster.hpp"

#include <thread>

#include "base/blame.hpp"
#include "base/stopwatch.hpp"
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

void as_one_group(cluster& ranks, const std::function<void()>& work) {
  constexpr double seconds_of_patience = 5;
  if (ranks.size == 1) return work();
  std::exception_ptr error;
  std::string why;
  on_failure(work, [&] {
    error = std::current_exception();
    why = message_of_exception();
  });
  ranks.begin_reduce(cluster::lane::endings, {error ? 1 : 0}, cluster::fold::greatest);
  std::optional<cluster::numbers> has_failed;
  for (const stopwatch waited; !(has_failed = ranks.reduced(cluster::lane::endings));) {
    if (error && waited.seconds() > seconds_of_patience) ranks.abandon(why.c_str());
    waited.seconds() > 0.01 ? std::this_thread::sleep_for(std::chrono::microseconds(100))
                            : std::this_thread::yield();
  }
  if (has_failed->front() == 0) return;
  together(ranks, [&] {
    if (error) std::rethrow_exception(error);
  });
}

}  // namespace tryst::sim::detail
