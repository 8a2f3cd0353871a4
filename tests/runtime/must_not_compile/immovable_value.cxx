#include <atomic>
#include <tryst/channel.hpp>

tryst::channel<std::atomic<int>> counters;
