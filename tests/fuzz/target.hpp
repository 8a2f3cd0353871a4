// Any input may be refused with a `model_error`. Anything else that goes wrong is a finding.
#pragma once

#include <cstdint>
#include <string_view>
#include <tryst/sim/errors.hpp>

/// Each target defines this.
void try_input(std::string_view input);

// NOLINTNEXTLINE(readability-identifier-naming,misc-definitions-in-headers): libFuzzer's entry
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    try_input({reinterpret_cast<const char*>(data), size});
  } catch (const tryst::sim::model_error&) {
  }
  return 0;
}
