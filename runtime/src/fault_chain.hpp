#pragma once

namespace tryst::detail {

/// Makes sure that `look` sees each signal of this number first. If it returns, the signal goes on
/// to the handler that was there before. Every call must pass the same `look`.
void see_faults_first(int signal, void (*look)(const void* address) noexcept);

}  // namespace tryst::detail
