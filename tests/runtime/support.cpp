#include "support.hpp"

namespace tryst::test {

bool each_of(const char* if_false, const char* if_true) {
  bool chosen = false;
  SUBCASE(if_false) { chosen = false; }
  SUBCASE(if_true) { chosen = true; }
  return chosen;
}

host each_host() { return each_of("thread", "fibre") ? host::fibre : host::thread; }

void settle() { alt(on_stall()); }

void wait_for_ever() { channel<int>().receive(); }

std::ostream& operator<<(std::ostream& out, const containing& wanted) {
  return out << "containing \"" << wanted.part << '"';
}

std::string line_at(int offset, const char* file, int line) {
  return file + (":" + std::to_string(line + offset));
}

}  // namespace tryst::test
