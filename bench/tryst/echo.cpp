// Nanoseconds for each round trip of 64 bytes through an echo server on loopback. The arguments are
// the number of connections, and of processors. Each end of each connection is a process.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/resource.h>

#include <array>
#include <tryst/tryst.hpp>
#include <vector>

#include "measure.hpp"

constexpr long trips = 200'000;
using message = std::array<char, 64>;

struct connection {
  tryst::descriptor client;
  tryst::descriptor server;
};

std::vector<connection> connect_on_loopback(std::size_t count) {
  const tryst::descriptor listener(socket(AF_INET, SOCK_STREAM, 0));
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  auto* const generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  bench::require(bind(listener.number(), generic, length) == 0 &&
                     listen(listener.number(), SOMAXCONN) == 0 &&
                     getsockname(listener.number(), generic, &length) == 0,
                 "cannot listen on loopback");
  std::vector<connection> made(count);
  for (connection& each : made) {
    each.client = tryst::descriptor(socket(AF_INET, SOCK_STREAM, 0));
    each.client.connect(generic, length);
    each.server = listener.accept();
    // As Go does by default.
    const int on = 1;
    for (const int end : {each.client.number(), each.server.number()}) {
      setsockopt(end, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
  }
  return made;
}

void serve(const tryst::descriptor& peer) {
  message bytes{};
  while (const std::size_t count = peer.read(bytes)) peer.write(bytes.data(), count);
}

void call(const tryst::descriptor& peer, long times) {
  message sent{};
  message back{};
  for (long i = 0; i < times; ++i) {
    sent[0] = static_cast<char>(i);
    peer.write(sent.data(), sent.size());
    for (std::size_t got = 0; got < back.size();) got += peer.read(std::span(back).subspan(got));
    bench::require(back == sent, "the echo differs");
  }
  peer.close();
}

int main(int argc, char** argv) {
  bench::require(argc == 3, "give the number of connections, and of processors");
  const long count = std::stol(argv[1]);
  // As Go does by default.
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  tryst::pool workers(std::stoul(argv[2]));
  tryst::run([&] {
    const std::vector<connection> all = connect_on_loopback(static_cast<std::size_t>(count));
    bench::print_nanoseconds_each(trips / count * count, [&] {
      tryst::par_for(workers, 2 * all.size(), [&](std::size_t end) {
        const connection& mine = all[end / 2];
        end % 2 == 0 ? serve(mine.server) : call(mine.client, trips / count);
      });
    });
  });
}
