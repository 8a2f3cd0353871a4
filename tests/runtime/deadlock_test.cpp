#include "support.hpp"

namespace tryst::test {
namespace {

std::string report_of(const std::function<void()>& program, const run_options& options = {}) {
  return message_of<deadlock>([&] { run(program, options); });
}

TEST_CASE("a deadlock report gives each process, what it waits for, and the line") {
  channel<int> jobs("jobs");
  const std::string made = line_at(1);
  channel<int> unnamed;
  const std::string receives = line_at(2);
  const std::string sends = line_at(2);
  const auto reader = [&] { jobs.receive(); };
  const auto writer = [&](int) { unnamed.send(1); };
  const std::string report = report_of([&] {
    par(process{"reader", reader}, [&] { par_for(2, process{"writer", writer}); });
  });
  CHECK(report ==
        containing{"reader is blocked, waiting to receive from channel \"jobs\", at " + receives});
  CHECK(report == containing{"writer[1] is blocked, waiting to send on the channel made at " +
                             made + ", at " + sends});
  CHECK(report == containing{"main waits for its children"});
}

TEST_CASE("channels that a container made are told apart by number, the same in every run") {
  const auto program = [] {
    std::vector<channel<int>> row(3);
    par([&] { row[0].send(1); }, [&] { row[2].receive(); });
  };
  const std::string report = report_of(program);
  CHECK(report == containing{"waiting to send on unnamed channel 1,"});
  CHECK(report == containing{"waiting to receive from unnamed channel 3,"});
  CHECK(report_of(program) == report);
}

TEST_CASE("a deadlock report lists an ALT's enabled guards, barriers and held senders") {
  channel<int> a("a");
  link<int> b("b");
  channel<int> extended;
  barrier two(2);
  const std::string report = report_of([&] {
    par([&] { alt(on_send(a, 1), skip().when(false), on_closed(b)); }, [&] { extended.send(1); },
        [&] { extended.receive_extended([&](int) { two.sync(); }); });
  });
  CHECK(report == containing{"to send on channel \"a\", or for the close of link \"b\", at"});
  CHECK(report == containing{"at a barrier"});
  CHECK(report == containing{"for its receiver to end an extended rendezvous"});
}

TEST_CASE("a deadlock across processors names them, and unwinds every process") {
  const host kind = each_host();
  processor left{kind, {.name = "left"}};
  processor right{kind, {.name = "right"}};
  link<token> there("there");
  link<token> back("back");
  const std::string report = report_of([&] {
    placed_par(on(left, process{"ping", [&] { there.send(token(1)); }}),
               on(right, process{"pong", [&] { back.send(token(2)); }}));
  });
  CHECK(report == containing{"ping on left is blocked, waiting to send on link \"there\""});
  CHECK(report == containing{"pong on right is blocked, waiting to send on link \"back\""});
  CHECK(token::alive == 0);
}

TEST_CASE("a pending timer puts off the verdict of deadlock until it has fired") {
  const run_options options{.virtual_time = each_of("real time", "virtual time")};
  bool fired = false;
  const auto sleeper = [&] { sleep_for(2ms), fired = true; };
  CHECK(report_of([&] { par(wait_for_ever, sleeper); }, options) == containing{"deadlock"});
  CHECK(fired);
}

TEST_CASE("a deadlock is reported although destructors wait as it is unwound") {
  CHECK(report_of([] {
          const at_exit again(wait_for_ever);
          wait_for_ever();
        }) == containing{"deadlock"});
}

TEST_CASE("a snapshot names two stuck processes while a third ticks for ever") {
  processor there{each_host()};
  link<int> a("a");
  link<int> b("b");
  link<int> outside;
  const auto handle = outside.handle();
  std::vector<process_status> all;
  const auto names_in = [&](activity state) {
    std::string names;
    for (const process_status& each : all) names += each.state == state ? each.name + " " : "";
    return names;
  };
  const auto tick = [] {
    for (;;) sleep_for(1s);
  };
  const auto body = [&](scope& children) {
    children.spawn(process{"first", [&] { b.send(a.receive()); }});
    children.spawn(on(there, process{"second", [&] { a.send(b.receive()); }}));
    children.spawn(process{"ticker", tick});
    children.spawn(process{"listener", [&] { outside.receive(); }});
    sleep_for(2500ms);
    all = snapshot();
    children.cancel();
  };
  run([&] { with_scope(body); }, virtual_time);
  CHECK(names_in(activity::blocked) == "first second ");
  CHECK(names_in(activity::timed) == "ticker ");
  CHECK(names_in(activity::external) == "listener ");
  CHECK(names_in(activity::joining) == "main ");
  CHECK(to_string(all).starts_with("  first on processor 0 is blocked, waiting to receive"));
}

}  // namespace
}  // namespace tryst::test
