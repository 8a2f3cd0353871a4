#include "base/cluster.hpp"

#include <stdexcept>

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

}  // namespace

cluster& alone() {
  static one_rank only;
  return only;
}

}  // namespace tryst::sim::detail
