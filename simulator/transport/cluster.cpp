#include "transport/cluster.hpp"

#include "base/blame.hpp"
#include "transport/on_failure.hpp"

namespace tryst::sim::detail {
namespace {

/// It has nobody to send to, and so needs no gateway.
class one_rank final : public cluster {
 public:
  one_rank() noexcept : cluster(0, 1) {}

  void send(std::uint32_t /*to*/, std::string /*bytes*/) override { misuse(); }
  std::optional<std::string> poll() override { misuse(); }
  void begin_sum(const counts& /*own*/) override { misuse(); }
  std::optional<counts> sum() override { misuse(); }
  std::unique_ptr<cluster> split(std::uint32_t /*span*/) override {
    return std::make_unique<one_rank>();
  }

  std::vector<std::string> gather(std::string own, audience /*who*/) override {
    std::vector<std::string> all;
    all.push_back(std::move(own));
    return all;
  }

 private:
  [[noreturn]] static void misuse() { throw std::logic_error("there is no other rank"); }
};

/// Call in a handler.
bool is_model_error() {
  try {
    throw;
  } catch (const model_error&) {
    return true;
  } catch (...) {
    return false;
  }
}

}  // namespace

cluster& alone() {
  static one_rank only;
  return only;
}

void together(cluster& ranks, const std::function<void()>& body) {
  if (ranks.size == 1) return body();
  std::optional<std::pair<bool, std::string>> own;
  std::string place;
  on_failure(body, [&] {
    own.emplace(is_model_error(), message_of_exception());
    place = blamed_place();
  });
  for (const auto& [failure, where] : gather(ranks, std::pair(own, place))) {
    if (!failure) continue;
    try {
      if (failure->first) throw model_error(failure->second);
      throw run_error(failure->second);
    } catch (const std::exception&) {
      rethrow_blaming(where);
    }
  }
}

}  // namespace tryst::sim::detail
