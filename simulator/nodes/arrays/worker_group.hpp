// Workers that work on arrays of jobs together, each on one contiguous chunk.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>

#include "base/buffer.hpp"
#include "random/vectors/kernels.hpp"

namespace tryst::sim::detail {

struct chunk {
  std::size_t index;
  std::size_t first;
  std::size_t end;

  std::size_t size() const noexcept { return end - first; }
};

/// Some jobs, cut into chunks of about one size. None is empty, unless it is the only one.
struct chunking {
  std::size_t jobs;
  std::size_t count;

  chunk operator[](std::size_t index) const noexcept {
    return {index, jobs * index / count, jobs * (index + 1) / count};
  }
};

/// By itself, a group of one, which any thread may use. The protocol derives one with threads.
class worker_group {
 public:
  worker_group(const vector_kernels& kernels, buffer_pool& buffers) noexcept
      : vectors(kernels), pool(buffers) {}
  worker_group(const worker_group&) = delete;
  worker_group& operator=(const worker_group&) = delete;
  virtual ~worker_group() = default;

  std::size_t size() const noexcept { return size_; }

  /// No more chunks than are worth waking someone for.
  chunking split(std::size_t jobs) const noexcept {
    return {jobs, std::clamp<std::size_t>(jobs / least_chunk_, 1, size_)};
  }

  /// Calls `work` for each chunk at once, and returns when all have ended. A chunk's index always
  /// goes to the same worker, whose cache may still hold its jobs.
  template <class Work>
  void each(const chunking& chunks, Work work) {
    const auto by_index = [&](std::size_t index) { work(chunks[index]); };
    chunks.count == 1 ? by_index(0) : share(chunks.count, std::cref(by_index));
  }

  const vector_kernels& vectors;
  buffer_pool& pool;
  /// Chunks that were run again because they had guessed their first state wrongly.
  std::atomic<std::uint64_t> reruns = 0;

 protected:
  virtual void share(std::size_t count, const std::function<void(std::size_t)>& work) {
    for (std::size_t index = 0; index < count; ++index) work(index);
  }

  std::size_t size_ = 1;
  std::size_t least_chunk_ = 1;
};

}  // namespace tryst::sim::detail
