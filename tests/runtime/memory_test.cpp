// Stacks, allocation and sanitizers, observed in the programs of subject.cpp.
#include <cstdio>

#include "support.hpp"

namespace tryst::test {
namespace {

struct ending {
  bool succeeded;
  std::string output;
};

ending run_subject(const std::string& arguments) {
  const std::string command =
      "ulimit -c 0; ulimit -t 60; exec '" SUBJECT_PATH "' " + arguments + " 2>&1";
  std::FILE* const pipe = popen(command.c_str(), "r");
  REQUIRE(pipe != nullptr);
  std::string output;
  for (int byte = 0; (byte = std::fgetc(pipe)) != EOF;) output += static_cast<char>(byte);
  return {pclose(pipe) == 0, output};
}

std::string each_kernel() {
  std::string flag;
  SUBCASE("this kernel") { flag = ""; }
  SUBCASE("an old kernel") { flag = " --old-kernel"; }
  SUBCASE("an emulator that ignores advice") { flag = " --emulator"; }
  return flag;
}

/// ThreadSanitizer allows about 8,000 fibres, and AddressSanitizer makes this many slow.
const bool crowds_are_too_large = under_asan() || under_tsan();

TEST_CASE("overrunning a stack stops the program, naming the process and its stack size") {
  const std::string kernel = each_kernel();
  for (const char* program : {"overrun-thread", "overrun-fibre"}) {
    const ending end = run_subject(program + kernel);
    CHECK(!end.succeeded);
    CHECK(end.output == containing{"process \"digger\", started at "});
    CHECK(end.output == containing{"overran its stack of 64 KiB"});
  }
}

TEST_CASE("the same process runs in a larger stack") {
  CHECK(run_subject("large-stack" + each_kernel()).succeeded);
}

TEST_CASE("a coroutine that overruns its stack is named, inside a run and outside") {
  const std::string kernel = each_kernel();
  for (const char* program : {"overrun-coroutine", "overrun-coroutine-alone"}) {
    const ending end = run_subject(program + kernel);
    CHECK(!end.succeeded);
    CHECK(end.output == containing{"the digger overran its stack of 64 KiB"});
  }
}

TEST_CASE("one frame larger than the guard cannot leap over it") {
  CHECK(run_subject("huge-frame" + each_kernel()).output == containing{"process \"leaper\""});
}

TEST_CASE("a fault that is no overrun goes to the program's own handler") {
  CHECK(run_subject("other-fault").output == "own handler\n");
}

TEST_CASE("a handler that runs once, or chains back, runs once and the program dies") {
  const auto count = [](const ending& end, const std::string& line) {
    CHECK(!end.succeeded);
    // An emulator or a sanitizer may have more to say.
    return end.output.starts_with(line) && end.output.find(line, 1) == std::string::npos;
  };
  CHECK(count(run_subject("one-shot-handler"), "one shot\n"));
  for (const char* program : {"calling-handler", "restoring-handler", "recurring-handler"}) {
    CHECK_MESSAGE(count(run_subject(program), "reporter\n"), program);
  }
}

TEST_CASE("a stack that has been given back still has its guard" *
          doctest::skip(crowds_are_too_large)) {
  CHECK(run_subject("overrun-after-peak" + each_kernel()).output ==
        containing{"process \"digger\""});
}

TEST_CASE("under a cap on memory, blocking calls queue for threads" *
          doctest::skip(crowds_are_too_large)) {
  CHECK(run_subject("blocking-under-cap").output == "2000 returned\n");
}

TEST_CASE("40,000 processes can be alive at once" * doctest::skip(crowds_are_too_large)) {
  CHECK(run_subject("crowd" + each_kernel()).output == "40000 ended\n");
}

TEST_CASE("an overrun is named even where an old kernel has no guard to spare" *
          doctest::skip(crowds_are_too_large)) {
  const std::string program = each_of("slight", "endless") ? "endless" : "slight";
  const ending end = run_subject(program + "-overrun-in-crowd --old-kernel");
  CHECK(!end.succeeded);
  CHECK(end.output == containing{"process \"digger\""});
}

TEST_CASE("local sends, receives, ALTs and PARs allocate nothing") {
  CHECK(run_subject("allocations").output == "counting works, 0 allocations\n");
}

TEST_CASE("throwing and reusing stacks is silent") {
  const ending end = run_subject("reuse");
  CHECK(end.succeeded);
  CHECK_MESSAGE(end.output.empty(), end.output);
}

TEST_CASE("AddressSanitizer still reports an overflow in a process" *
          doctest::skip(!under_asan())) {
  CHECK(run_subject("overflow").output == containing{"stack-buffer-overflow"});
}

TEST_CASE("ThreadSanitizer still reports a race between processors" *
          doctest::skip(!under_tsan())) {
  CHECK(run_subject("race").output == containing{"data race"});
}

}  // namespace
}  // namespace tryst::test
