#include <tryst/channel.hpp>

struct brittle {
  brittle() = default;
  brittle(brittle&&) noexcept(false);
};

void update(tryst::channel<brittle>& latest) { latest.try_replace({}); }
