#include "protocols/hosting.hpp"

namespace tryst::sim::detail {

// Users' own node kinds run on these stacks, and untouched pages cost nothing.
constexpr std::size_t stack_size = std::size_t{1} << 20U;

void in_runtime(const std::function<void()>& body) { tryst::run(body, {.stack_size = stack_size}); }

void in_runtime(const simulation& run, const std::function<void()>& body) {
  tryst::run(body, {.stack_size = stack_size,
                    .virtual_time = run.places.processors == 1,
                    .seed = run.net.options.schedule});
}

void run_placed(const simulation& run, std::size_t count,
                const std::function<std::uint32_t(std::size_t)>& where,
                const std::function<void(std::size_t)>& process) {
  const auto kind = run.net.options.host == host::thread ? tryst::host::thread : tryst::host::fibre;
  std::vector<processor> others;
  for (std::uint32_t index = 1; index < run.places.processors; ++index) others.emplace_back(kind);
  with_scope([&](scope& all) {
    for (std::size_t index = 0; index < count; ++index) {
      const auto body = [&process, index] { process(index); };
      if (where(index) == 0) {
        all.spawn(body);
      } else {
        all.spawn(on(others[where(index) - 1], body));
      }
    }
  });
}

std::string processor_name(std::size_t index) { return "processor " + std::to_string(index); }

}  // namespace tryst::sim::detail
