#include <tryst/channel.hpp>
#include <tryst/guards.hpp>

auto guard(tryst::channel<int>& numbers) {
  return tryst::on_receive(numbers, [](const std::string&) {});
}
