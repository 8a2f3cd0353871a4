#include <tryst/link.hpp>

void serve(const tryst::link_handle<int>& requests) {
  requests.receive_extended([](int) {});
}
