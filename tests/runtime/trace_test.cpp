#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>
#include <system_error>

#include "support.hpp"

namespace tryst::test {
namespace {

using nlohmann::json;

std::string trace_path() { return "trace-" + std::to_string(getpid()) + ".json"; }

/// Parses and removes the trace.
json read_events() {
  std::FILE* const file = std::fopen(trace_path().c_str(), "r");
  REQUIRE(file != nullptr);
  const at_exit tidy([&] { static_cast<void>(std::fclose(file) + unlink(trace_path().c_str())); });
  return json::parse(file).at("traceEvents");
}

TEST_CASE("a trace is JSON that names processors and processes, and has every communication") {
  constexpr int messages = 1000;
  const std::string awkward = "say \"hi\"\\\n";
  processor there{each_host(), {.name = "far"}};
  link<int> c("wire");
  const auto writer = [&] {
    for (int i = 0; i < messages; ++i) c.send(i);
  };
  const auto reader = [&] {
    for (int i = 0; i < messages; ++i) c.receive();
  };
  run(
      [&] {
        par([&] { placed_par(on(there, process{awkward, writer})); }, reader);
      },
      {.trace = trace_path()});

  std::map<std::string, int> count;
  for (const json& event : read_events()) {
    const std::string name = event.at("name");
    if (name == "thread_name" || name == "process_name") {
      ++count[event.at("args").at("name")];
    } else if (name == "send" || name == "receive") {
      ++count[name + " " + event.at("args").at("on").get<std::string>()];
    } else if (event.at("ph").get<std::string>() == "X") {
      ++count[event.at("dur").get<double>() >= 0 ? "turn" : "negative turn"];
    }
  }
  CHECK(count["far"] == 1);
  CHECK(count["main"] == 1);
  CHECK(count[awkward] == 1);
  CHECK(count["send link \"wire\""] == messages);
  CHECK(count["receive link \"wire\""] == messages);
  CHECK(count["turn"] >= messages);
  CHECK(count["negative turn"] == 0);
}

TEST_CASE("a trace of a pool gives each process a thread id of its own, in 31 bits") {
  pool workers(2);
  const auto program = [&] {
    // These use up five million numbers, though few start before the address space is full.
    const auto refuse =
        process{{.stack_size = std::size_t{1} << 40U}, [](int) { wait_for_ever(); }};
    if (!under_tsan() && !under_asan()) CHECK_THROWS(par_for(5'000'000, process(refuse)));
    par([] {});
    par_for(workers, 500, process{"child", [](int) { par(process{"grandchild", [] {}}); }});
  };
  run(program, {.trace = trace_path()});
  std::set<std::int64_t> threads;
  int ours = 0;
  for (const json& event : read_events()) {
    if (event.at("name").get<std::string>() != "thread_name") continue;
    const std::int64_t id = event.at("tid");
    REQUIRE(threads.insert(id).second);
    REQUIRE((id > 0 && id < std::int64_t{1} << 31U));
    ours += static_cast<int>(event.at("args").at("name").get<std::string>() == containing{"child"});
  }
  CHECK(ours == 1000);
}

TEST_CASE("a run that deadlocks still leaves a whole trace") {
  CHECK_THROWS_AS(run(wait_for_ever, {.trace = trace_path()}), deadlock);
  CHECK(read_events().size() > 3);
}

TEST_CASE("a trace goes through a symbolic link or a pipe, and replaces neither") {
  namespace fs = std::filesystem;
  const std::string way = trace_path() + ".way";
  const at_exit tidy([&] { static_cast<void>(unlink(way.c_str())); });
  std::ofstream(trace_path()) << "old";
  fs::create_symlink(trace_path(), way);
  run([] {}, {.trace = way});
  CHECK(fs::is_symlink(way));
  CHECK(!read_events().empty());

  fs::remove(way);
  REQUIRE(mkfifo(way.c_str(), 0600) == 0);
  const int reader = open(way.c_str(), O_RDONLY | O_NONBLOCK);
  run([] {}, {.trace = way});
  CHECK(fs::is_fifo(way));
  char first = 0;
  CHECK(read(reader, &first, 1) == 1);
  CHECK(first == '{');
  close(reader);
}

TEST_CASE("a trace that cannot be written is reported before the program starts") {
  bool started = false;
  CHECK(message_of<std::system_error>([&] {
          run([&] { started = true; }, {.trace = "no/such/folder.json"});
        }) == containing{"cannot write the trace no/such/folder.json"});
  CHECK(!started);
}

}  // namespace
}  // namespace tryst::test
