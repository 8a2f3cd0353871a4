#include <tryst/sim/file.hpp>

#include "experiment/checkpoint_file.hpp"
#include "experiment/simulation.hpp"
#include "target.hpp"

void try_input(std::string_view input) {
  using namespace tryst::sim;
  using namespace detail;
  static const model_file file = load(STORED_MODEL);
  static const plan planned(file.model.data(), file.options);
  const checkpoint found = from_file(
      input.starts_with(checkpoint_magic) ? std::string{input} : sealed(std::string{input}));
  monitor unwatched;
  simulation(planned, unwatched).restore(found.time, found.parts);
}
