// oneTBB's two ways to run children in parallel. The variable TBB_STYLE chooses between them.
#pragma once

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_group.h>

#include <cstdlib>
#include <string_view>

namespace bench {

class with_tbb {
 public:
  explicit with_tbb(std::size_t threads)
      : limit_(tbb::global_control::max_allowed_parallelism, threads) {
    const char* const style = std::getenv("TBB_STYLE");
    as_loop_ = style != nullptr && std::string_view(style) == "parallel_for";
  }

  template <class Child>
  void operator()(std::size_t count, Child child) const {
    if (as_loop_) return tbb::parallel_for(std::size_t{0}, count, child);
    tbb::task_group children;
    for (std::size_t i = 0; i < count; ++i) children.run([&child, i] { child(i); });
    children.wait();
  }

 private:
  tbb::global_control limit_;
  bool as_loop_;
};

}  // namespace bench
