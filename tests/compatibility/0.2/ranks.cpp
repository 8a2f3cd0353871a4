// Written against release 0.2, for three ranks: its links between machines.
#include <iostream>
#include <string>
#include <tryst/ranks.hpp>
#include <tryst/tryst.hpp>
#include <vector>

namespace {

struct letter {
  std::string text;
  std::vector<int> stamps;

  void persist(auto& fields) { fields(text, stamps); }
};

void pass_round(const tryst::ranks& all) {
  const auto out = all.link_to<letter>((all.own() + 1) % all.size(), "post", 1);
  const auto in = all.link_from<letter>((all.own() + all.size() - 1) % all.size(), "post", 1);
  if (all.own() == 0) out.send({"hello", {}});
  tryst::alt(tryst::on_receive(in, [&](letter got) {
    got.stamps.push_back(all.own());
    if (all.own() != 0) return out.send(std::move(got));
    for (const int each : got.stamps) std::cout << each << ' ';
    std::cout << got.text << '\n';
  }));
}

}  // namespace

int main() {
  tryst::ranks all;
  all.run([&] { pass_round(all); });
  try {
    all.run([&] { all.link_from<void>((all.own() + 1) % all.size(), "silent").receive(); });
  } catch (const tryst::deadlock&) {
    if (all.own() == 0) std::cout << "deadlock\n";
  }
  try {
    all.run([&] {
      if (all.own() == 1) throw std::out_of_range("no tea");
    });
  } catch (const tryst::rank_failed&) {
    if (all.own() == 0) std::cout << "another rank failed\n";
  } catch (const std::out_of_range&) {
    return all.own() == 1 ? 0 : 1;
  }
}
