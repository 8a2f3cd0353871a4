#include <fmt/format.h>

#include "lp/context.hpp"

namespace tryst::sim {

std::size_t controller::size() const noexcept { return all_.run.processes.size(); }

void controller::send(std::size_t process, control_message message) {
  if (process >= size())
    all_.fail(fmt::format("the controller sent a message to logical process {}, but there are {}",
                          process, size()));
  message.input = message.output = std::nullopt;
  all_.send_control(detail::none, static_cast<std::uint32_t>(process), nullptr,
                    {std::move(message), latest_});
}

control_message controller::receive() {
  const detail::notice came = all_.inbox_of(detail::none)->out.receive();
  all_.trace_control(*came.control, detail::none);
  all_.note_receipt(came.control->said, detail::none);
  latest_ = came.control->time;
  return std::move(came.control->said);
}

}  // namespace tryst::sim
