#pragma once

#include <cxxabi.h>

#include <tryst/detail/dispatcher.hpp>

#ifndef __GLIBCXX__
// Every library for the Itanium C++ ABI has this, but only GNU's header declares it.
namespace __cxxabiv1 {    // NOLINT(readability-identifier-naming)
struct __cxa_eh_globals;  // NOLINT(readability-identifier-naming)
extern "C" __cxa_eh_globals* __cxa_get_globals();
}  // namespace __cxxabiv1
#endif

namespace tryst::detail {

/// The exceptions that the calling thread is throwing and handling. A compiler may reuse the answer
/// within a function, so do not ask on both sides of a switch that can change the thread.
inline exception_state& thread_exceptions() noexcept {
  return *reinterpret_cast<exception_state*>(abi::__cxa_get_globals());
}

}  // namespace tryst::detail
