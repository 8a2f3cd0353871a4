#pragma once

// A sanitizer's own entry points show that it is linked in, whichever the compiler.
extern "C" [[gnu::weak]] void __asan_init();
extern "C" [[gnu::weak]] void __tsan_init();

namespace tryst::test {

inline bool under_asan() { return __asan_init != nullptr; }
inline bool under_tsan() { return __tsan_init != nullptr; }

/// A count of operations, cut down where a sanitizer makes each one slow.
inline int scaled(int count) { return under_asan() || under_tsan() ? count / 10 : count; }

/// The same for a count of processes, each of which takes ThreadSanitizer a millisecond to start.
inline int scaled_processes(int count) { return under_tsan() ? count / 50 : scaled(count); }

}  // namespace tryst::test
