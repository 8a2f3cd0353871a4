#pragma once

#include "engine/saved_state.hpp"

namespace testing {

/// Takes up all the records that one rank saved at `time`.
inline void restore(tryst::sim::detail::run_state& state, tryst::sim::detail::tick time,
                    std::string_view records) {
  tryst::sim::detail::state_loader loader(state, time, [](auto /*id*/) { return true; });
  loader.take(records);
  loader.finish();
}

}  // namespace testing
