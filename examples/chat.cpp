// A chat server on loopback, with a process for each connection.
//
//   chat PORT    serves until Ctrl-C; try `nc localhost PORT` in two terminals
//   chat         serves a few scripted clients, and prints what they see
#include <netinet/in.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <csignal>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <system_error>
#include <tryst/tryst.hpp>

using namespace std::chrono_literals;

/// A connection that is read in lines.
class line_stream {
 public:
  explicit line_stream(tryst::descriptor peer) : peer_(std::move(peer)) {}

  /// Nothing at the end of the stream, or after a line that is too long to keep.
  std::optional<std::string> read() {
    constexpr std::size_t longest = 4096;
    while (pending_.find('\n') == std::string::npos) {
      if (pending_.size() > longest) return write("* that line is too long"), std::nullopt;
      std::array<char, 256> bytes{};
      const std::size_t count = peer_.read(bytes);
      if (count == 0 && pending_.empty()) return std::nullopt;
      pending_ += count > 0 ? std::string_view(bytes.data(), count) : "\n";
    }
    std::string line = pending_.substr(0, pending_.find('\n'));
    pending_.erase(0, line.size() + 1);
    if (line.ends_with('\r')) line.pop_back();
    return line;
  }

  /// Returns false if the other end takes too long to make room for the line.
  bool write(const std::string& line) const {
    return tryst::with_timeout(2s, [&] { peer_.write(line + '\n'); });
  }

 private:
  tryst::descriptor peer_;
  std::string pending_;
};

/// What a connection tells the room. A member's first post brings the way to reach it.
struct post {
  long member;
  std::string line;
  tryst::sender<std::string> inbox{};
};

/// Passes each post to all the other members, and never waits for one of them.
void room(tryst::receiver<post> posts) {
  std::map<long, tryst::sender<std::string>> inboxes;
  for (post each : posts) {
    // The inbox of a member that has left is closed. Dropping that of a slow one closes it.
    std::erase_if(inboxes, [&](const auto& other) {
      const auto& [member, inbox] = other;
      if (member == each.member) return false;
      return inbox.size() == inbox.capacity() || !inbox.send_if_open(each.line);
    });
    if (each.inbox != tryst::sender<std::string>()) inboxes[each.member] = std::move(each.inbox);
  }
}

struct visit {
  line_stream client;
  long member;
  tryst::sender<post> posts;
  std::chrono::milliseconds patience;
  std::optional<std::string> name{};

  std::optional<std::string> next_line() {
    const auto line = tryst::with_timeout(patience, [&] { return client.read(); });
    if (!line) client.write("* you were silent for too long");
    return line.value_or(std::nullopt);
  }

  void converse() {
    client.write("* what is your name?");
    if (name = next_line(); !name) return;
    auto inbox = tryst::make_channel<std::string>(1000);
    inbox.first.send("* welcome, " + *name);
    posts.send({member, "* " + *name + " has joined", std::move(inbox.first)});
    // Whichever direction ends first cancels the other.
    tryst::with_scope([&](tryst::scope& both) {
      both.spawn([&] {
        for (std::string lines : inbox.second) {
          // All that is waiting goes in one write, or several talkers would outrun this process.
          while (inbox.second.size() > 0) lines += '\n' + inbox.second.receive();
          if (!client.write(lines)) break;
        }
        both.cancel();
      });
      while (const auto line = next_line()) {
        posts.send({member, *name + ": " + *line});
        tryst::yield();  // so that the lines of one large read go out as they come
      }
      both.cancel();
    });
  }

  /// The process of one connection.
  void operator()() {
    try {
      try {
        converse();
      } catch (const tryst::cancelled&) {
        tryst::shielded([&] { client.write("* the server is closing"); });
        throw;
      }
    } catch (const std::system_error& error) {
      // A broken connection ends this process, and must not end the server.
      std::cerr << error.what() << '\n';
    }
    if (name) posts.send({member, "* " + *name + " has left"});
  }
};

/// Serves while `meanwhile` runs. Returns when every client has been told, and disconnected.
void serve(const tryst::descriptor& listener, std::chrono::milliseconds patience,
           const std::function<void()>& meanwhile) {
  tryst::channel<post> posts("posts");
  tryst::with_scope([&](tryst::scope& server) {
    server.spawn([&] { room(posts); });
    server.spawn([&] { meanwhile(), server.cancel(); });
    for (long member = 0;; ++member) {
      try {
        server.spawn(visit{line_stream(listener.accept()), member, posts, patience});
      } catch (const std::system_error& error) {
        // Most likely there is no descriptor to spare, until some connection ends.
        std::cerr << error.what() << '\n';
        tryst::sleep_for(1s);
      }
    }
  });
}

/// Listens on loopback. For port 0, the system chooses one.
struct endpoint {
  explicit endpoint(std::uint16_t port) {
    address.sin_family = AF_INET;
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    address.sin_port = htons(port);
    socklen_t length = sizeof address;
    const int number = listener.number();
    const int yes = 1;
    setsockopt(number, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    if (bind(number, generic(), length) != 0 || listen(number, SOMAXCONN) != 0 ||
        getsockname(number, generic(), &length) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot listen on that port");
    }
  }

  line_stream dial() {
    tryst::descriptor peer(socket(AF_INET, SOCK_STREAM, 0));
    peer.connect(generic(), sizeof address);
    return line_stream(std::move(peer));
  }

  sockaddr* generic() { return reinterpret_cast<sockaddr*>(&address); }

  tryst::descriptor listener{socket(AF_INET, SOCK_STREAM, 0)};
  sockaddr_in address{};
};

void demonstrate() {
  const auto show = [](const char* who, line_stream& client, int lines) {
    for (; lines > 0; --lines) {
      std::cout << who << " sees: " << client.read().value_or("(the end)") << '\n';
    }
  };
  endpoint place(0);
  line_stream ann = place.dial();
  serve(place.listener, 1h, [&] {
    ann.write("ann"), show("ann", ann, 2);
    {
      line_stream bob = place.dial();
      bob.write("bob"), show("bob", bob, 2), show("ann", ann, 1);
      ann.write("hello"), show("bob", bob, 1);
    }
    show("ann", ann, 1);
  });
  show("ann", ann, 2);

  line_stream silent = place.dial();
  serve(place.listener, 20ms, [&] { show("a silent client", silent, 3); });
}

/// A signal handler can do little, but it can write to a pipe that a process reads.
void wait_for_interruption() {
  static std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int) { [[maybe_unused]] const auto sent = write(ends[1], "!", 1); });
  }
  tryst::wait_readable(ends[0]);
}

int main(int count, char** arguments) try {
  if (count == 1) return tryst::run(demonstrate), 0;
  const std::string_view text = arguments[1];
  std::uint16_t port = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), port);
  if (count > 2 || error != std::errc() || end != text.data() + text.size()) {
    std::cerr << "usage: chat [PORT]\n";
    return 2;
  }
  const endpoint place(port);
  std::cout << "listening on port " << ntohs(place.address.sin_port) << std::endl;
  tryst::run([&] { serve(place.listener, 10min, wait_for_interruption); });
} catch (const std::exception& error) {
  std::cerr << "chat: " << error.what() << '\n';
  return 1;
}
