#include "base/blame.hpp"

#include <deque>
#include <exception>
#include <mutex>
#include <tryst/sim/custom.hpp>

namespace tryst::sim {
namespace {

/// The latest exceptions, with their places. One may be caught on another thread, or never, if Time
/// Warp undoes the event that threw it.
struct blamed_exceptions {
  static constexpr std::size_t most = 1024;

  std::mutex guard;
  std::deque<std::pair<std::exception_ptr, std::string>> newest_first;
};

blamed_exceptions& blamed() {
  static blamed_exceptions all;
  return all;
}

}  // namespace

void detail::rethrow_blaming(const std::string& place) {
  blamed_exceptions& all = blamed();
  const std::lock_guard locked(all.guard);
  all.newest_first.emplace_front(std::current_exception(), place);
  if (all.newest_first.size() > blamed_exceptions::most) all.newest_first.pop_back();
  throw;
}

std::string detail::blamed_place() {
  blamed_exceptions& all = blamed();
  const std::lock_guard locked(all.guard);
  for (const auto& [error, place] : all.newest_first) {
    if (error == std::current_exception()) return place;
  }
  return {};
}

std::string detail::message_of_exception() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "an exception that is no std::exception";
  }
}

std::string explain_exception() {
  if (!std::current_exception()) return {};
  const std::string place = detail::blamed_place();
  return (place.empty() ? "" : place + ": ") + detail::message_of_exception();
}

}  // namespace tryst::sim
