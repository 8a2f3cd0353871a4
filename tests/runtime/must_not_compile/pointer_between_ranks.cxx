#include <tryst/ranks.hpp>

auto open(tryst::ranks& all) { return all.link_to<std::vector<const char*>>(1, "words"); }
