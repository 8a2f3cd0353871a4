// Tells AddressSanitizer and ThreadSanitizer about stacks and switches, which Boost's fcontext
// does not. The hooks are weak symbols, so one build serves programs with and without them.
#pragma once

#include <cstddef>

extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom,
                                                  std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** old_bottom,
                                                   std::size_t* old_size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* address, std::size_t size);
[[gnu::weak]] void __lsan_ignore_object(const void* address);
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_destroy_fiber(void* fibre);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fibre, unsigned flags);
}

namespace tryst::detail {

inline bool address_sanitizer() noexcept { return __sanitizer_start_switch_fiber != nullptr; }
inline bool thread_sanitizer() noexcept { return __tsan_switch_to_fiber != nullptr; }

}  // namespace tryst::detail
