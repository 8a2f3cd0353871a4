#include "file/expression.hpp"

#include "target.hpp"

void try_input(std::string_view input) {
  using namespace tryst::sim::detail;
  parse_number(input);
  variables_in(input);
  evaluator evaluate;
  evaluate.define("n", 8);
  evaluator::index index(evaluate, "i");
  try {
    for (const std::int64_t value : {0, -3}) {
      index.set(value);
      evaluate(std::string{input});
    }
  } catch (const expression_error&) {
  }
}
