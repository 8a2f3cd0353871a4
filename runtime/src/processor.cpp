#include <fmt/format.h>

#include <tryst/processor.hpp>

#include "domain.hpp"
#include "misuse.hpp"
#include "platform/platform.hpp"
#include "processor_state.hpp"

namespace tryst {

processor::processor(host kind, processor_options options) {
  if (options.core && kind != host::thread) {
    throw usage_error("only a processor on host::thread can be pinned to a core");
  }
  if (options.core && !platform::may_run_on(*options.core)) {
    throw usage_error(fmt::format(
        "cannot pin a processor to core {}: this program may not run there", *options.core));
  }
  state_ = std::make_shared<detail::processor_state>(kind, std::move(options));
}

namespace detail {

processor_state& state_of(processor& place, site where) {
  if (!place.state_) throw misuse(where, "this processor has been moved from");
  return *place.state_;
}

processor_state::~processor_state() {
  if (scheduler_ != nullptr) domain::retire(id_);
}

scheduler& processor_state::scheduler_in(domain& run, site where) {
  const std::lock_guard locked(mutex_);
  if (scheduler_ != nullptr && domain::is_alive(id_)) {
    if (run_ != &run) throw misuse(where, "this processor is in use by another tryst::run");
    return *scheduler_;
  }
  scheduler_ = &run.start_processor(kind_, options_);
  id_ = scheduler_->id();
  run_ = &run;
  return *scheduler_;
}

}  // namespace detail
}  // namespace tryst
