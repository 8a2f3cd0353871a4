// Jobs with a column for each field, which is how vector code wants them. They have no payload.
#pragma once

#include "base/buffer.hpp"
#include "base/time.hpp"

namespace tryst::sim::detail {

/// A view of some jobs.
struct job_columns {
  static constexpr std::size_t columns = 5;

  std::uint64_t* words = nullptr;
  std::size_t stride = 0;
  std::size_t size = 0;

  std::uint64_t* column(std::size_t index) const noexcept { return words + index * stride; }
  /// When each arrives.
  tick* time() const noexcept { return reinterpret_cast<tick*>(column(0)); }
  tick* born() const noexcept { return reinterpret_cast<tick*>(column(1)); }
  std::uint64_t* id() const noexcept { return column(2); }
  /// The class above the `origin_hash`.
  std::uint64_t* origin() const noexcept { return column(3); }
  std::uint64_t* lineage() const noexcept { return column(4); }

  static std::uint64_t origin_of(const job_data& job) noexcept {
    return std::uint64_t{job.job_class} << 32U | job.origin_hash;
  }

  static job_data job_of(std::uint64_t id, tick born, std::uint64_t lineage,
                         std::uint64_t origin) noexcept {
    return {id,
            born,
            lineage,
            static_cast<std::uint32_t>(origin),
            static_cast<std::uint32_t>(origin >> 32U),
            {}};
  }

  std::uint32_t class_of(std::size_t index) const noexcept {
    return static_cast<std::uint32_t>(origin()[index] >> 32U);
  }

  job_data operator[](std::size_t index) const noexcept {
    return job_of(id()[index], born()[index], lineage()[index], origin()[index]);
  }

  job_columns part(std::size_t first, std::size_t end) const noexcept {
    return {words + first, stride, end - first};
  }

  /// How many arrive before `limit`. They must be in order of time.
  std::size_t count_before(tick limit) const noexcept;
  /// Copies the columns from `first_column` on.
  void copy_to(const job_columns& target, std::size_t first_column = 0) const noexcept;
};

/// The jobs on one link that have been sent and have not arrived, in the order sent. It holds much
/// memory only while it holds many jobs.
class job_queue {
 public:
  job_queue() = default;
  /// Holds `count` jobs, to be filled in.
  job_queue(buffer_pool& pool, std::size_t count) { append(pool, count); }

  job_columns jobs() const noexcept { return {words_.data() + head_, stride_, tail_ - head_}; }
  std::size_t size() const noexcept { return tail_ - head_; }

  /// Adds `count` jobs, to be filled in.
  job_columns append(buffer_pool& pool, std::size_t count);
  void push(buffer_pool& pool, tick arrives, const job_data& job);
  void keep_first(std::size_t count) noexcept { tail_ = head_ + count; }
  void drop_first(buffer_pool& pool, std::size_t count);

 private:
  void move(buffer_pool& pool, std::size_t room);

  buffer<std::uint64_t> words_;
  std::size_t stride_ = 0;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

}  // namespace tryst::sim::detail
