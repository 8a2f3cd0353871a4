// A model file means the same however it was typed or saved.
#include "base/text.hpp"
#include "simulator/model/trial.hpp"

namespace {

using namespace trial;

const std::string clean = R"(nodes:
  in: {kind: source, times: [1, 1000]}
  café: {kind: server, service: 2.5}
  out: {kind: sink}
links:
  - in -> café -> out
)";

void check_reads_as_clean(const std::string& yaml) {
  CAPTURE(yaml);
  REQUIRE(refusal(yaml) == "");
  CHECK(arrivals(yaml, "out") == "in#1@3.5 in#2@1002.5");
  CHECK(simulate(yaml).digest == simulate(clean).digest);
}

std::string replaced(std::string text, std::string_view old, std::string_view by) {
  for (std::size_t at = 0; (at = text.find(old, at)) != text.npos; at += by.size())
    text.replace(at, old.size(), by);
  return text;
}

/// The clean file with `width` bytes to a letter.
std::string widened(std::size_t width, bool big_end_first) {
  std::string bytes;
  for (const char letter : replaced(clean, "é", "\xe9")) {
    const std::string zeros(width - 1, '\0');
    bytes += big_end_first ? zeros + letter : letter + zeros;
  }
  return bytes;
}

double value_of(const std::string& expression) {
  return *tryst::sim::parse(
              "params: {n: 8, half: n / 2, max: 3}\nnodes: {q: {kind: sink}}\n"
              "run: {until: '" +
              expression + "'}")
              .options.until;
}

/// Each link as `from>to`, for a group of `n` nodes named `q`, of which each also leads to `z`.
std::string links_made(const std::string& link) {
  const auto checked = examine(
      "params: {n: 3}\nnodes: {q: {kind: delay, service: 1, count: n}, z: {kind: sink}}\nlinks:\n"
      "  - q[*] -> z\n  - " +
      link);
  std::string made;
  for (const auto& each : checked.routes) {
    if (each.to != "z") made += (made.empty() ? "" : " ") + each.from + ">" + each.to;
  }
  return made;
}

TEST_CASE("UTF-8, UTF-16 and UTF-32 read alike, with or without a byte-order mark") {
  using namespace std::string_literals;
  check_reads_as_clean("\xef\xbb\xbf" + clean);
  check_reads_as_clean("\xff\xfe" + widened(2, false));
  check_reads_as_clean("\xfe\xff" + widened(2, true));
  check_reads_as_clean(widened(2, false));
  check_reads_as_clean(widened(2, true));
  check_reads_as_clean("\xff\xfe\0\0"s + widened(4, false));
}

TEST_CASE("a legacy code page is refused at the byte that gives it away") {
  CHECK(refusal(widened(1, false)) == saying{"m.yaml:3:6: byte 0xE9 is not valid UTF-8"});
}

TEST_CASE("line ends and no-break spaces make no difference, even to the place of an error") {
  for (const char* end : {"\r\n", "\r", "  \n"}) {
    check_reads_as_clean(replaced(clean, "\n", end));
    CHECK(refusal("\xef\xbb\xbf" + replaced(replaced(clean, "2.5", "-1"), "\n", end)) ==
          saying{"m.yaml:3:33:"});
  }
  check_reads_as_clean(replaced(clean, " ", "\xc2\xa0"));
  check_reads_as_clean("%YAML 1.2\n---\n" + clean + "...\n");
  check_reads_as_clean(clean + "params:\nrun:\n");
}

TEST_CASE("JSON is read as YAML, with tabs, escapes and sorted keys") {
  check_reads_as_clean(
      "{\n\t\"$schema\":\"model.schema.json\",\n\t\"links\":[\"in -> caf\\u00e9 -> out\"],\n"
      R"("nodes":{"caf\u00e9":{"kind":"server","service":2.5},
         "in":{"kind":"source","times":[1,1000]},"out":{"kind":"sink"}}})");
  CHECK(simulate(R"({"nodes": {"\ud842\udfb7": {"kind": "sink"}}})").nodes[0].name == "𠮷");
}

TEST_CASE("anchors and merge keys are followed, and a map's own keys win") {
  check_reads_as_clean(R"(
x-times: &times [1, 1000]
.slow: &slow {kind: server, service: 9}
.roomy: &roomy {room: 5, kind: delay}
nodes:
  in: {kind: source, times: *times}
  café: {service: 2.5, <<: [*slow, *roomy]}
  out: {kind: sink}
links: [in -> café, café -> out])");
}

TEST_CASE("numbers may be quoted, signed, padded or written with an exponent") {
  for (const char* thousand :
       {"'1000'", "\" 1000 \"", "1e3", "1E+3", "+1000", "1000.", "01000", "!!float 1000"})
    check_reads_as_clean(replaced(clean, "1000", thousand));
  CHECK(simulate("nodes: {q: {kind: delay, service: .5, jobs: '1e2'}}").events == 100);
  CHECK(tryst::sim::parse(clean + "run: {seed: 18446744073709551615}").options.seed == ~0ULL);
}

TEST_CASE("keywords may be in any letter case") {
  const std::string shouted = R"(
Nodes:
  in: {KIND: Source, Jobs: 9, Interarrival: {Dist: Exponential, Mean: SQRT(4)}}
  q: {Kind: SERVER, Service: 3, Discipline: LIFO, Room: INF, Count: 2}
LINKS: [{Path: "in -> q[i]", For: i IN 0..1, If: 1 AND 1, Capacity: Auto}]
Run: {Seed: 3, Nulls: Eager})";
  CHECK(simulate(shouted).digest == simulate(tryst::sim::detail::lower_case(shouted)).digest);
}

TEST_CASE("a node's name may be in any script, have spaces or hyphens, or look like a keyword") {
  for (const std::string name : {"窓口", "касса 1", "طابور", "check-in", "a-", "no", "On", "true",
                                 "null", "~", "1e3", "007", "kind", "O'Hare", "till #2", "In"}) {
    CAPTURE(name);
    const bool needs_quotes = name.find('#') != name.npos;
    const std::string yaml =
        replaced(replaced(clean, "in -> café -> out", "\"in -> " + name + " -> out\""), "café",
                 needs_quotes ? "'" + name + "'" : name);
    CHECK(simulate(yaml).node(name).departures == 2);
  }
}

TEST_CASE("an arrow needs no spaces, and may be the sign itself") {
  check_reads_as_clean(replaced(clean, " -> ", "->"));
  check_reads_as_clean(replaced(clean, "->", "→"));
}

TEST_CASE("expressions have the usual operators, with the usual precedence") {
  CHECK(value_of("1 + 2 * 3 - 4 / 8") == 6.5);
  CHECK(value_of("10 - 4 - 3") == 3);
  CHECK(value_of("2 ^ 3 ** 2") == 512);
  CHECK(value_of("-2 ^ 2") == -4);
  CHECK(value_of("3 * 2 ^ -1") == 1.5);
  CHECK(value_of("(0 - 1) % n") == 7);
  CHECK(value_of("-1 % n") == 7);
  CHECK(value_of("2 * 7 % 4") == 2);
  CHECK(value_of("n-1") == 7);
  CHECK(value_of("(1 < 2) + (2 <= 2) + (1 > 2) + (1 >= 2) + (1 == 1) + (1 != 1)") == 3);
  CHECK(value_of("1 or 1 and 0") == 1);
  CHECK(value_of("n > 9 || n > 1 && n < 9 ? half : 0") == 4);
}

TEST_CASE("expressions have functions, whose names a parameter may share") {
  CHECK(value_of("abs(-2) + ceil(0.1) + floor(1.9) + round(2.5) + sqrt(16)") == 11);
  CHECK(value_of("max(1, max, 2) + min(n, half)") == 7);
  CHECK(value_of("log(exp(2))") == about(2));
}

TEST_CASE("an override reaches the parameters that are defined from it, and a flag beats 'run'") {
  const std::string yaml = R"(
params: {total: 2 * each, each: 1}
nodes: {q: {kind: delay, jobs: total, service: 1}}
run: {Until: 5})";
  const auto run = simulate(yaml, {.params = {{"each", "1 + 2"}}, .run = {{"until", "total"}}});
  CHECK(run.events == 6);
  CHECK(run.end_time == 6);
}

TEST_CASE("'for' repeats a link, inner ranges may use outer indices, and 'if' filters") {
  CHECK(links_made("{path: 'q[i] -> q[(i + 1) % n]', for: i in 0..n-1}") ==
        "q[0]>q[1] q[1]>q[2] q[2]>q[0]");
  CHECK(links_made("{path: 'q[a] -> q[b]', for: [a in 0..n-1, b in a+1..n-1]}") ==
        "q[0]>q[1] q[0]>q[2] q[1]>q[2]");
  CHECK(links_made("{path: 'q[i] -> q[i - 1]', for: i in 0..n-1, if: i > 0}") ==
        "q[1]>q[0] q[2]>q[1]");
  CHECK(links_made("{path: 'q[i] -> q[i]', for: i in 1..0}").empty());
  CHECK(links_made("{path: 'q[0] -> q[1]', if: false}").empty());
}

TEST_CASE("'name[*]' is each member as a source, and one link to any member as a target") {
  CHECK(links_made("q[*] -> q[*]") == "q[0]>q[*] q[1]>q[*] q[2]>q[*]");
}

TEST_CASE("text that a terminal or XML cannot take is written as escapes") {
  using tryst::sim::detail::printable;
  CHECK(printable("caf\u00e9\t\u6771\n\U0001F600") == "caf\u00e9\t\u6771\n\U0001F600");
  CHECK(printable("\x1b \x7f \xc2\x9b \xef\xbf\xbe") == R"(\x1B \x7F \u009B \uFFFE)");
  // Alone, too long, a surrogate, beyond Unicode, and cut short.
  CHECK(printable("\xa0 \xc0\xaf \xed\xa0\x80 \xf4\x90\x80\x80 \xe6\x9d") ==
        R"(\xA0 \xC0\xAF \xED\xA0\x80 \xF4\x90\x80\x80 \xE6\x9D)");
}

}  // namespace
