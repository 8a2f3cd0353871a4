#include <numeric>
#include <random>

#include "support.hpp"
#include "thread_ranks.hpp"

namespace tryst::test {
namespace {

using rank_body = std::function<void(ranks&)>;
using texts = std::vector<std::string>;

/// Runs `body` as the first process of each rank. Gives what each rank's run threw.
texts errors_on(thread_ranks&& job, const rank_body& body, const run_options& options = {}) {
  std::mutex mutex;
  texts errors;
  job.start([&](ranks& all) {
    std::string error;
    try {
      all.run([&] { body(all); }, options);
    } catch (const rank_failed& failed) {
      error = std::string("rank_failed: ") + failed.what();
    } catch (const std::exception& other) {
      error = other.what();
    }
    const std::lock_guard locked(mutex);
    errors.resize(static_cast<std::size_t>(all.size()));
    errors[static_cast<std::size_t>(all.own())] = error;
  });
  return errors;
}

void on_ranks(int size, const rank_body& body, std::chrono::microseconds delay = {}) {
  for (const std::string& error : errors_on(thread_ranks(size, delay), body)) CHECK(error == "");
}

template <class End>
using user_of = std::type_identity_t<std::function<void(End)>>;

/// A link from rank 0 to rank 1.
template <class T = int>
void across(std::size_t capacity, const user_of<sender<T>>& first,
            const user_of<receiver<T>>& second, std::chrono::microseconds delay = {}) {
  const auto body = [&](ranks& all) {
    all.own() == 0 ? first(all.link_to<T>(1, "wire", capacity))
                   : second(all.link_from<T>(0, "wire", capacity));
  };
  on_ranks(2, body, delay);
}

int next_of(const ranks& all) { return (all.own() + 1) % all.size(); }
int previous_of(const ranks& all) { return (all.own() + all.size() - 1) % all.size(); }

numbers up_to(int count) {
  numbers all(static_cast<std::size_t>(count));
  std::iota(all.begin(), all.end(), 0);
  return all;
}

/// Keeps the processor, as a long computation does.
void compute_until(const std::atomic<bool>& is_done) {
  while (!is_done) std::this_thread::sleep_for(200us);
}

struct parcel {
  int id = 0;
  std::string label;
  std::vector<std::optional<std::pair<std::string, double>>> items;
  std::variant<int, std::vector<bool>> extra;
  std::array<std::string, 2> ends;

  void persist(auto& fields) { fields(id, label, items, extra, ends); }
  bool operator==(const parcel&) const = default;
};

/// Its bytes could be copied, but its function must be used.
struct trimmed {
  int kept = 0;
  int left_behind = 0;
};

void persist(auto& fields, trimmed& value) { fields(value.kept); }

struct fussy {
  int number = 0;
  void persist(auto& fields) {
    fields(number);
    if (number == (fields.is_reading() ? 2 : 1)) throw std::runtime_error("no");
  }
};

TEST_CASE("a token goes round a ring of ranks, whatever the capacity") {
  for (const std::size_t capacity : {std::size_t{0}, std::size_t{2}, unbounded}) {
    int hops = 0;
    on_ranks(4, [&](ranks& all) {
      const auto in = all.link_from<int>(previous_of(all), "ring", capacity);
      const auto out = all.link_to<int>(next_of(all), "ring", capacity);
      CHECK(in.capacity() == capacity);
      if (all.own() != 0) {
        for (const int so_far : in) out.send(so_far + 1);
        return;
      }
      for (int lap = 0; lap < 50; ++lap, hops = in.receive()) out.send(hops + 1);
    });
    CHECK(hops == 200);
  }
}

TEST_CASE("a send to another rank ends only when a process has taken the value") {
  std::atomic<int> receives{0};
  across(
      0,
      [&](sender<int> out) {
        for (int sent = 1; sent <= 3; ++sent) {
          out.send(sent);
          CHECK(receives >= sent);
        }
      },
      [&](receiver<int> in) {
        for (int expected = 1; expected <= 3; ++expected) {
          sleep_for(3ms);
          ++receives;
          CHECK(in.receive() == expected);
        }
      });
}

TEST_CASE("a receiver that goes on to compute does not hold up the sender") {
  std::atomic<bool> is_done{false};
  across(
      0,
      [&](sender<int> out) {
        out.send(1);
        CHECK_FALSE(out.try_send(2));
        CHECK_FALSE(out.try_send_for(3, 2ms));
        is_done = true;
      },
      [&](receiver<int> in) {
        CHECK(in.receive() == 1);
        compute_until(is_done);
        CHECK_THROWS_AS(in.receive(), channel_closed);
      });
}

TEST_CASE("an extended rendezvous holds a sender on another rank, even past its time-out") {
  std::atomic<bool> has_ended{false};
  across(
      0,
      [&](sender<int> out) {
        while (!out.try_send_for(1, 1ms)) continue;
        CHECK(has_ended);
      },
      [&](receiver<int> in) {
        in.receive_extended([&](int) {
          sleep_for(10ms);
          has_ended = true;
        });
      });
}

TEST_CASE("a buffer between ranks takes its capacity and no more") {
  std::atomic<bool> is_full{false};
  across(
      3,
      [&](sender<int> out) {
        for (const int each : up_to(3)) CHECK(out.try_send(each));
        CHECK(out.size() == 3);
        CHECK_FALSE(out.try_send_for(-1, 3ms));
        is_full = true;
        for (int each = 3; each < 500; ++each) out.send(each);
      },
      [&](receiver<int> in) {
        compute_until(is_full);
        numbers got;
        for (const int each : in) got.push_back(each);
        CHECK(got == up_to(500));
      });
}

TEST_CASE("time-outs and cancellation on both ranks neither lose nor repeat a value") {
  for (const std::size_t capacity : {0U, 1U}) {
    std::array<numbers, 3> sent;
    std::array<numbers, 3> got;
    std::atomic<int> failures{0};
    const auto send_some = [&](const sender<int>& out, std::size_t who) {
      std::minstd_rand random(static_cast<unsigned>(who + 1));
      channel<int> silent;
      for (int value = static_cast<int>(who); sent.at(who).size() < 60; value += 3) {
        const std::chrono::microseconds limit(random() % 300);
        const auto yes = [] { return true; };
        const bool is_sent = who == 0   ? out.try_send_for(value, limit)
                             : who == 1 ? with_timeout(limit, [&] { out.send(value); })
                                        : alt(on_send(out, value, yes),
                                              on_receive(silent, [](int) { return false; }),
                                              after(limit, [] { return false; }));
        is_sent ? sent.at(who).push_back(value) : void(++failures);
      }
    };
    across(
        capacity,
        [&](sender<int> out) {
          processor other;
          par([&] { send_some(out, 0); }, [&] { send_some(out, 1); },
              [&] { placed_par(on(other, [&] { send_some(out, 2); })); });
        },
        [&](receiver<int> in) {
          std::minstd_rand random(7);
          const auto keep = [&](int value) {
            got.at(static_cast<std::size_t>(value % 3)).push_back(value);
          };
          for (bool is_open = true; is_open;) {
            const std::chrono::microseconds limit(random() % 200);
            sleep_for(std::chrono::microseconds(random() % 400));
            with_timeout(std::chrono::microseconds(random() % 200), [&] {
              alt(on_receive(in, keep), on_closed(in, [&] { is_open = false; }), after(limit));
            });
          }
        },
        50us);
    CHECK(got == sent);
    CHECK(failures > 0);
  }
}

TEST_CASE("ranks that each choose between sending and receiving all get on") {
  constexpr int count = 40;
  for (const int size : {2, 3}) {
    const auto body = [&](ranks& all) {
      const auto in = all.link_from<int>(previous_of(all), "ring");
      const auto out = all.link_to<int>(next_of(all), "ring");
      numbers got;
      for (int sent = 0; sent < count || got.size() < count;) {
        pri_alt(on_send(out, sent, [&] { ++sent; }).when(sent < count),
                on_receive(in, [&](int each) { got.push_back(each); }).when(got.size() < count));
      }
      CHECK(got == up_to(count));
    };
    on_ranks(size, body, 100us);
  }
}

TEST_CASE("send guards hand each job to exactly one rank, and pass over a rank that is busy") {
  std::atomic<bool> is_done{false};
  std::array<numbers, 4> got;
  on_ranks(4, [&](ranks& all) {
    if (all.own() != 0) {
      const auto in = all.link_from<int>(0, "jobs");
      if (all.own() == 3) compute_until(is_done);
      for (const int job : in) got.at(static_cast<std::size_t>(all.own())).push_back(job);
      return;
    }
    std::vector<sender<int>> workers;
    for (const int rank : {1, 2, 3}) workers.push_back(all.link_to<int>(rank, "jobs"));
    for (const int job : up_to(100))
      alt(on_send(workers[0], job), on_send(workers[1], job), on_send(workers[2], job));
    is_done = true;
  });
  CHECK(got[3].empty());
  numbers both;
  std::ranges::merge(got[1], got[2], std::back_inserter(both));
  CHECK(both == up_to(100));
}

TEST_CASE("a receiver that only polls meets a waiting sender, and the other way round") {
  across(
      0,
      [](sender<int> out) {
        out.send(1);
        while (!alt(on_send(out, 2, [] { return true; }), skip([] { return false; }))) yield();
      },
      [](receiver<int> in) {
        while (in.try_receive() != 1) sleep_for(1ms);
        CHECK(in.receive() == 2);
      });
}

TEST_CASE("a receiver's close fails a sender on another rank, and leaves it its value") {
  across<std::string>(
      0,
      [](sender<std::string> out) {
        std::string text(100, 'x');
        CHECK_FALSE(out.send_if_open(std::move(text)));
        CHECK(text.size() == 100);  // NOLINT(bugprone-use-after-move)
        CHECK_THROWS_AS(out.send("more"), channel_closed);
        alt(on_closed(out));
      },
      [](receiver<std::string> in) {
        sleep_for(2ms);
        in.close();
        CHECK_THROWS_AS(in.receive(), channel_closed);
      });
}

TEST_CASE("a sender's close fails its own waiting sends") {
  across<void>(
      0,
      [](sender<void> out) { par([&] { CHECK_FALSE(out.send_if_open()); }, [&] { out.close(); }); },
      [](receiver<void> in) { alt(on_closed(in)); });
}

TEST_CASE("a receiver that closes a buffer can still drain every value that was sent") {
  int sent = 0;
  numbers got;
  across(
      8,
      [&](sender<int> out) {
        while (out.send_if_open(sent)) ++sent;
      },
      [&](receiver<int> in) {
        for (const int each : in) {
          got.push_back(each);
          if (each == 20) in.close();
        }
      },
      300us);
  CHECK(sent > 20);
  CHECK(got == up_to(sent));
}

TEST_CASE("links of one name are paired in order, within a rank too, and outlive their run") {
  std::array<receiver<int>, 2> kept;
  on_ranks(2, [&](ranks& all) {
    for (const int each : up_to(3)) {
      for (const int to : {0, 1}) all.link_to<int>(to, "again", 1).send(each);
    }
    for (const int each : up_to(3)) {
      for (const int from : {0, 1}) CHECK(all.link_from<int>(from, "again", 1).receive() == each);
    }
    kept.at(static_cast<std::size_t>(all.own())) = all.link_from<int>(next_of(all), "unused");
  });
  run([&] { CHECK_THROWS_AS(kept[0].receive(), channel_closed); });
}

TEST_CASE("containers and types with a persist function cross between ranks") {
  const parcel sample{7,
                      "fragile",
                      {std::pair("cup", 0.5), std::nullopt},
                      std::vector{true, false, true},
                      {"here", ""}};
  across<parcel>(
      0, [&](sender<parcel> out) { out.send(sample), out.send({}); },
      [&](receiver<parcel> in) {
        CHECK(in.receive() == sample);
        CHECK(in.receive() == parcel{});
      });
  using many = std::vector<trimmed>;
  across<many>(
      1,
      [](sender<many> out) {
        out.send({{1, 2}});
      },
      [](receiver<many> in) {
        const trimmed got = in.receive().at(0);
        CHECK(got.kept == 1);
        CHECK(got.left_behind == 0);
      });
}

TEST_CASE("an exception from persist goes to the process, and nothing is exchanged") {
  across<fussy>(
      0,
      [](sender<fussy> out) {
        CHECK_THROWS_AS(out.send({1}), std::runtime_error);
        CHECK_FALSE(out.send_if_open(fussy{2}));
      },
      [](receiver<fussy> in) { CHECK_THROWS_WITH(in.receive(), "no"); });
}

TEST_CASE("a receiver that cannot read the value of a try_send gets the exception") {
  across<fussy>(
      0,
      [](sender<fussy> out) {
        for (;; sleep_for(1ms)) {
          try {
            CHECK_FALSE(out.try_send(fussy{2}));
          } catch (const channel_closed&) {
            return;
          }
        }
      },
      [](receiver<fussy> in) { CHECK_THROWS_WITH(in.receive(), "no"); });
}

TEST_CASE("an error on one rank ends the others, and is not hidden by the closes that it causes") {
  thread_ranks job(13);
  const texts errors = errors_on(std::move(job), [](ranks& all) {
    const auto in = all.link_from<int>(previous_of(all), "ring");
    const auto out = all.link_to<int>(next_of(all), "ring");
    if (all.own() == 6) throw std::runtime_error("out of tea");
    if (all.own() % 3 == 0) sleep_for(1h);
    all.own() % 3 == 1 ? void(in.receive()) : out.send(1);
  });
  for (std::size_t rank = 0; rank < errors.size(); ++rank)
    CHECK(errors[rank] == (rank == 6 ? "out of tea" : "rank_failed: rank 6 failed: out of tea"));
  // The two neighbours, and at most log2(13) others.
  CHECK(job.most_contacts() <= 2 + 4);  // NOLINT(bugprone-use-after-move)
}

TEST_CASE("a deadlock across ranks gives each the same report, which names every wait") {
  std::string line;
  const texts errors = errors_on(thread_ranks(4), [&](ranks& all) {
    if (all.own() == 3) return;
    const auto in = all.link_from<int>((all.own() + 2) % 3, "ring");
    const auto out = all.link_to<int>((all.own() + 1) % 3, "ring");
    if (all.own() == 0) line = line_at(1);
    all.own() == 2 ? void(all.link_from<int>(3, "news").receive()) : out.send(1);
  });
  const std::string main = "  main is blocked, waiting to ";
  CHECK(errors[0] == "deadlock: no process on any rank can ever run again\nrank 0:\n" + main +
                         "send on link \"ring\" to rank 1, at " + line + "\nrank 1:\n" + main +
                         "send on link \"ring\" to rank 2, at " + line + "\nrank 2:\n" + main +
                         "receive from link \"news\" from rank 3, which has not opened it, at " +
                         line + "\nrank 3 has ended");
  CHECK(errors == texts(4, errors[0]));
}

TEST_CASE("the deadlock report shows a misspelt link, and gets through shields and send guards") {
  const texts errors = errors_on(thread_ranks(2), [](ranks& all) {
    const auto out = all.link_to<int>(next_of(all), "jobs");
    const auto in = all.link_from<int>(next_of(all), "job");
    shielded([&] { alt(on_send(out, 1), on_receive(in)); });
  });
  CHECK(errors[0] == containing{"to send on link \"jobs\" to rank 1, or to receive from"});
  CHECK(errors[0] == containing{"\n  has not opened link \"jobs\" from rank 0"});
}

TEST_CASE("a slow message, a timer or a busy processor is no deadlock") {
  across(
      0,
      [](sender<int> out) {
        out.send(1);
        sleep_for(20ms);
        processor other{host::fibre};
        placed_par(on(other, [&] {
          out.send(2);
          std::this_thread::sleep_for(20ms);
          out.send(3);
        }));
      },
      [](receiver<int> in) {
        for (const int expected : {1, 2, 3}) CHECK(in.receive() == expected);
      },
      8ms);
}

TEST_CASE("on_stall waits for a stall of all ranks, and wakes one process for each") {
  std::atomic<int> stalls{0};
  std::atomic<bool> has_slept{false};
  on_ranks(3, [&](ranks& all) {
    if (all.own() == 0) {
      sleep_for(15ms);
      has_slept = true;
      return;
    }
    alt(on_stall());
    CHECK(has_slept);
    sleep_for(all.own() == 1 ? 5ms : 0ms);
    CHECK(++stalls == all.own());
  });
}

TEST_CASE("ranks can run again after a deadlock, but not once one has left") {
  thread_ranks(3).start([](ranks& all) {
    CHECK_THROWS_AS(all.run(wait_for_ever), deadlock);
    const auto pass_on = [&] {
      all.link_to<int>(next_of(all), "ring", 1).send(all.own());
      return all.link_from<int>(previous_of(all), "ring", 1).receive();
    };
    CHECK(all.run(pass_on, {.transputer = true}) == previous_of(all));
    if (all.own() == 1) return;
    CHECK(message_of<rank_failed>([&] { all.run([] {}); }) ==
          "rank 1 has ended without joining this run");
  });
}

TEST_CASE("ends that differ are an error, whichever is opened first") {
  for (const int late : {0, 1}) {
    for (const bool in_type : {false, true}) {
      const texts errors = errors_on(thread_ranks(2), [&](ranks& all) {
        if (all.own() == late) sleep_for(5ms);
        if (all.own() == 0) return all.link_to<int>(1, "wire").send(1);
        in_type ? void(all.link_from<float>(0, "wire").receive())
                : void(all.link_from<int>(0, "wire", 4).receive());
      });
      CHECK(errors[0] == containing{"the two ends of link \"wire\" from rank 0 to rank 1"});
      CHECK(errors[0] == containing{in_type ? "different types" : "capacities, 0 and 4"});
    }
  }
}

TEST_CASE("misuse of ranks is reported") {
  thread_ranks(2).start([](ranks& all) {
    const auto refuses = [](const std::function<void()>& action, const char* why) {
      CHECK(message_of<usage_error>(action) == containing{why});
    };
    refuses([&] { all.link_to<int>(0, "wire"); }, "only a process of ranks::run");
    refuses([&] { all.run([] {}, virtual_time); }, "virtual time");
    all.run([&] {
      refuses([&] { all.run([] {}); }, "cannot start in a process");
      refuses([&] { all.link_to<int>(2, "wire"); }, "there is no rank 2");
      refuses([&] { all.link_from<int>(-1, "wire"); }, "there is no rank -1");
      refuses([&] { all.link_to<int>(0, ""); }, "needs a name");
      const auto out = all.link_to<int>(next_of(all), "wire", 1);
      const auto in = all.link_from<int>(next_of(all), "wire", 1);
      blocking([&] { refuses([&] { run([&] { out.send(1); }); }, "belongs to another run"); });
      refuses([&] { out.reserve(2); }, "cannot be enlarged");
      refuses([&] { out.try_replace(2); }, "cannot be replaced");
      refuses([&] { in.receive_extended([](int) {}); }, "without a buffer");
      // The links still work, and neither rank closes them while the other is testing.
      out.send(5);
      CHECK(in.receive() == 5);
    });
  });
}

}  // namespace
}  // namespace tryst::test
