#include <deque>
#include <tryst/snapshot.hpp>

#include "domain.hpp"
#include "host_loop.hpp"
#include "status.hpp"

namespace tryst {
namespace {

using detail::scheduler;

/// An errand to one processor and back.
struct enquiry {
  scheduler* asked;
  detail::process_record* asker;
  std::size_t* unanswered;
  detail::errand_for<enquiry> trip{};
  std::vector<process_status> answer{};

  void ask() {
    append_statuses(*asked, answer);
    trip.prepare<&enquiry::deliver>(*this);
    home_of(*asker).driver().post(trip);
  }

  void deliver() {
    if (--*unanswered == 0) asker->home->make_ready(*asker);
  }
};

}  // namespace

std::vector<process_status> snapshot(detail::site where) {
  scheduler& here = scheduler::of_caller(where);
  std::deque<enquiry> enquiries;
  std::size_t unanswered = 0;
  unanswered = here.run().post_to_all([&](scheduler& asked) -> detail::errand& {
    enquiry& made = enquiries.emplace_back(enquiry{&asked, &here.self(), &unanswered});
    made.trip.prepare<&enquiry::ask>(made);
    return made.trip;
  });
  here.suspend();
  std::vector<process_status> all;
  for (const enquiry& each : enquiries)
    all.insert(all.end(), each.answer.begin(), each.answer.end());
  return all;
}

}  // namespace tryst
