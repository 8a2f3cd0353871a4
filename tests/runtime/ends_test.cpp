// The lifetimes of ends, and ends as values.
#include <map>
#include <memory>

#include "support.hpp"

namespace tryst::test {
namespace {

template <class T>
std::pair<sender<T>, receiver<T>> each_owning_pair(std::size_t capacity = 0) {
  return each_of("make_channel", "make_link") ? make_link<T>(capacity) : make_channel<T>(capacity);
}

struct request {
  int number;
  sender<int> reply;
};

/// Asks for the square of 2 but does not wait for it, and then for the square of 3.
void ask_twice(const sender<request>& server,
               const std::function<int(const sender<request>&, int, detail::duration)>& ask) {
  CHECK(ask(server, 2, 1ms) == -1);
  CHECK(ask(server, 3, 100ms) == 9);
  server.close();
}

/// The message of the `Error` that the late reply meets.
template <class Error>
std::string late_reply(
    const std::function<int(const sender<request>&, int, detail::duration)>& ask) {
  std::vector<std::string> errors;
  channel<request> requests(4);
  const auto serve = [&] {
    for (const request& each : requests) {
      sleep_for(10ms);
      errors.push_back(message_of<Error>([&] { each.reply.send(each.number * each.number); }));
    }
  };
  run([&] { par(serve, [&] { ask_twice(requests, ask); }); }, virtual_time);
  REQUIRE(errors.size() == 2);
  CHECK(errors[1] == "nothing was thrown");
  return errors[0];
}

TEST_CASE("a reply to a channel that has gone is an error that names it, and reaches no other") {
  const auto ask = [](const sender<request>& server, int number, detail::duration patience) {
    channel<int> reply("reply", 1);
    server.send({number, reply});
    return reply.try_receive_for(patience).value_or(-1);
  };
  CHECK(late_reply<usage_error>(ask) == containing{"channel \"reply\" has been destroyed"});
}

TEST_CASE("a reply through an owning end whose receiver has gone finds it closed") {
  const auto ask = [](const sender<request>& server, int number, detail::duration patience) {
    auto [out, in] = make_channel<int>(1);
    server.send({number, std::move(out)});
    return in.try_receive_for(patience).value_or(-1);
  };
  CHECK(late_reply<channel_closed>(ask) == containing{"closed"});
}

TEST_CASE("every use of an end that has outlived its channel is an error") {
  const std::size_t capacity = each_of("rendezvous", "buffered") ? 2 : 0;
  auto gone = std::make_unique<channel_or_link<int>>(capacity);
  const sender<int> out = gone->in;
  const receiver<int> in = gone->out;
  const std::vector<std::function<void()>> uses{
      [&] { out.send(1); },          [&] { out.send_if_open(1); },
      [&] { out.try_send(1); },      [&] { out.try_send_for(1, 1h); },
      [&] { out.try_replace(1); },   [&] { out.close(); },
      [&] { out.reserve(9); },       [&] { out.size(); },
      [&] { in.capacity(); },        [&] { in.receive(); },
      [&] { in.try_receive(); },     [&] { in.receive_extended([](int) {}); },
      [&] { *in.begin(); },          [&] { alt(on_receive(in), after(1h)); },
      [&] { alt(on_send(out, 1)); }, [&] { alt(on_closed(in)); }};
  run([&] {
    out.try_send(1);
    gone.reset();
    for (const auto& use : uses) CHECK(message_of<usage_error>(use) == containing{"destroyed"});
  });
}

TEST_CASE("a destroyed channel's values go with it, though an end remains") {
  auto c = std::make_unique<channel_or_link<token>>(2);
  const sender<token> out = c->in;
  run([&] { out.send(token(1)); });
  c.reset();
  CHECK(token::alive == 0);
}

TEST_CASE("an end that owns nothing is still good after a move, and closes nothing") {
  channel<int> c(1);
  sender<int> out = c;
  { const sender<int> other = std::move(out); }
  run([&] {  // NOLINT(bugprone-use-after-move)
    out.send(4);
    CHECK(c.receive() == 4);
  });
}

TEST_CASE("when the last sender goes, receivers drain the buffer and find it closed") {
  auto ends = each_owning_pair<int>(4);
  numbers got;
  run([&] {
    with_scope([&](scope& children) {
      for (int i = 0; i < 3; ++i) children.spawn([i, out = ends.first] { yield(), out.send(i); });
      ends.first = {};
      for (const int value : ends.second) got.push_back(value);
    });
  });
  CHECK(got == numbers{0, 1, 2});
}

TEST_CASE("when the last receiver goes, a waiting sender finds it closed and the buffer is freed") {
  auto ends = each_owning_pair<token>(1);
  run([&] {
    receiver<token> copy = ends.second;
    ends.first.send(token(1));
    par([&] { CHECK_THROWS_AS(ends.first.send(token(2)), channel_closed); },
        [&] { alt(on_closed(ends.first)); },
        [&] {
          ends.second = {};
          settle();
          CHECK(ends.first.size() == 1);
          copy = {};
        });
    CHECK(token::alive == 0);
  });
}

TEST_CASE("a request left in the buffer of a server that has gone closes its reply") {
  auto server = each_owning_pair<request>(1);
  run([&] {
    auto reply = make_channel<int>();
    server.first.send({1, std::move(reply.first)});
    par([&] { CHECK_THROWS_AS(reply.second.receive(), channel_closed); },
        [&] { server.second = {}; });
  });
}

struct return_address {
  sender<return_address> back;
  token payload;
};

TEST_CASE("a channel whose last sender is in its own buffer is freed") {
  const bool by_replacing = each_of("when the receiver goes", "when the value is replaced");
  {
    auto ends = each_owning_pair<return_address>(1);
    run([&] {
      ends.first.send({ends.first, token()});
      if (by_replacing) CHECK(ends.first.try_replace({{}, token()}));
    });
  }
  CHECK(token::alive == 0);
}

TEST_CASE("the last end of a channel may go on another processor, or outside the runtime") {
  processor there{each_host()};
  const bool outside = each_of("processor", "blocking call");
  auto ends = each_owning_pair<int>();
  const auto drop = [&] { ends.first = {}; };
  run([&] {
    par([&] { CHECK_THROWS_AS(ends.second.receive(), channel_closed); },
        [&] { outside ? blocking(drop) : placed_par(on(there, drop)); });
  });
}

TEST_CASE("an empty end is never ready in an ALT, and is an error elsewhere") {
  const sender<int> out;
  const receiver<int> in;
  run([&] {
    const auto no = [](auto...) { return false; };
    CHECK(alt(on_receive(in, no), on_send(out, 1, no), on_closed(in, no),
              after(1ms, [] { return true; })));
    CHECK(message_of<usage_error>([&] { out.send(1); }) == containing{"has no channel"});
    CHECK(message_of<usage_error>([&] { in.receive(); }) == containing{"has no channel"});
    CHECK(message_of<usage_error>([&] { in.close(); }) == containing{"has no channel"});
  });
}

TEST_CASE("ends are equal if their channel is, and are ordered as the channels were made") {
  static_assert(std::regular<sender<int>> && std::totally_ordered<receiver<int>>);
  channel<int> first;
  link<int> second;
  const auto third = make_channel<int>();
  CHECK((sender<int>(first) == sender<int>(first)));
  CHECK((sender<int>(first) != sender<int>(second)));
  CHECK((receiver<int>() == receiver<int>() && receiver<int>() != third.second));
  const std::map<sender<int>, int> places{{third.first, 3}, {first, 1}, {second, 2}, {{}, 0}};
  numbers order;
  for (const auto& each : places) order.push_back(each.second);
  CHECK(order == numbers{0, 1, 2, 3});
}

TEST_CASE("a guard keeps a temporary end") {
  run([] {
    auto ends = each_owning_pair<int>(1);
    auto guard = on_receive(receiver<int>(std::move(ends.second)), [](int value) { return value; });
    ends.first.send(5);
    ends.first = {};
    CHECK(alt(guard) == 5);
  });
}

TEST_CASE("owning ends that are copied, sent and dropped on several threads close exactly once") {
  constexpr int senders = 4;
  std::array<processor, 3> places;
  run([&] {
    for (int round = 0; round < scaled(1000); ++round) {
      auto results = make_link<token>(round % 2 == 0 ? 0 : unbounded);
      link<sender<token>> post(senders);
      for (int i = 0; i < senders; ++i) post.send(results.first);
      results.first = {};
      const int wanted = round % 3 == 0 ? 3 : 2 * senders + 1;
      int got = 0;
      const auto produce = [&](int) {
        const sender<token> out = post.receive();
        for (int i = 0; i < 2; ++i) sender<token>(out).send_if_open(token(1));
      };
      par([&] { placed_par_for(places, senders, produce); },
          [&] {
            const receiver<token> in = std::move(results.second);
            for (const token& each : in) {
              if ((got += each.number) == wanted) break;
            }
          });
      REQUIRE(got == std::min(wanted, 2 * senders));
    }
  });
  CHECK(token::alive == 0);
}

TEST_CASE("a side may end on one thread while another adopts the channel or uses it") {
  std::array<processor, 2> places;
  run([&] {
    for (int round = 0; round < scaled(2000); ++round) {
      auto owning = make_channel<int>();
      auto plain = std::make_unique<channel<token>>(4);
      auto shared = std::make_unique<link<token>>(4);
      const sender<token> out = round % 2 == 0 ? sender<token>(*plain) : sender<token>(*shared);
      const auto use = [&] {
        CHECK_THROWS_AS(owning.second.receive(), channel_closed);
        const auto fill = [&] {
          for (;;) out.send(token(1));
        };
        CHECK(message_of<usage_error>(fill) == containing{"destroyed"});
      };
      placed_par(on(places[0], use),
                 on(places[1], [&] { owning.first = {}, plain.reset(), shared.reset(); }));
    }
  });
  CHECK(token::alive == 0);
}

TEST_CASE("a kept guard whose owning ends have all gone finds its own channel closed") {
  run([] {
    auto ends = each_owning_pair<int>(1);
    auto guard = on_receive(ends.second);
    ends = {};
    const auto unrelated = make_channel<int>(1);
    unrelated.first.send(1);
    CHECK_THROWS_AS(alt(guard), channel_closed);
  });
}

TEST_CASE(
    "values left by another processor are destroyed at once, by the process that drops them") {
  using farewell = std::unique_ptr<at_exit>;
  processor there{each_host()};
  link<int> log(2);
  run([&] {
    auto owning = make_channel<farewell>(1);
    auto plain = std::make_unique<channel<farewell>>(1);
    const sender<farewell> survivor = *plain;
    placed_par(on(there, [&] {
      for (const sender<farewell>& out : {owning.first, survivor}) {
        out.send(std::make_unique<at_exit>([&] { log.send(1); }));
      }
    }));
    owning.second = {};
    CHECK(log.size() == 1);
    plain.reset();
    CHECK(log.size() == 2);
  });
}

TEST_CASE("a deadlock report says how many ends keep a channel open") {
  const auto forgetful = [] {
    const auto ends = make_channel<int>("jobs");
    ends.second.receive();
  };
  CHECK(message_of<deadlock>([&] { run(forgetful); }) ==
        containing{"channel \"jobs\" (kept open by 1 sender)"});
}

}  // namespace
}  // namespace tryst::test
