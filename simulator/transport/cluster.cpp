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
  void begin_reduce(lane /*which*/, numbers /*own*/, fold /*how*/) override { misuse(); }
  std::optional<numbers> reduced(lane /*which*/) override { misuse(); }
  void tell(std::uint32_t /*to*/, std::string /*bytes*/) override { misuse(); }
  std::string hear(std::uint32_t /*from*/) override { misuse(); }
  void reduce(std::span<std::int64_t> /*values*/, fold /*how*/) override {}
  void broadcast(std::string& /*bytes*/, std::uint32_t /*root*/) override {}
  std::map<std::uint32_t, std::string> exchange(
      std::map<std::uint32_t, std::string> by_rank) override {
    return by_rank;
  }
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
  const std::uint32_t first = least(ranks, own ? ranks.rank : ranks.size);
  if (first == ranks.size) return;
  const auto [failure, where] =
      from_rank(ranks, first, std::pair(own.value_or(std::pair<bool, std::string>()), place));
  try {
    if (failure.first) throw model_error(failure.second);
    throw run_error(failure.second);
  } catch (const std::exception&) {
    rethrow_blaming(where);
  }
}

}  // namespace tryst::sim::detail
