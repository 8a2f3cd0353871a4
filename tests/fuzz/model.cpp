#include <sstream>
#include <tryst/sim/file.hpp>
#include <tryst/sim/report.hpp>

#include "model/model_data.hpp"
#include "target.hpp"

void try_input(std::string_view input) {
  using namespace tryst::sim;
  const model_file file = parse(
      input, "model", {.read_file = [](const std::string& /*path*/) { return "at\n1\n2.5\n"; }});
  // Large ones are slow, and no more likely to show anything.
  if (file.model.data().nodes.size() + file.model.data().links.size() > 500) return;
  std::ostringstream out;
  write_dot(out, file.model);
  write_text(out, check(file.model, file.options));
}
