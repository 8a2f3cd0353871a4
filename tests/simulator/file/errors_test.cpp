// A bad file is refused with the place, the cause and, where there is one, the cure.
#include <algorithm>

#include "simulator/model/trial.hpp"

namespace {

using namespace trial;

std::string node_with(const std::string& keys) { return refusal("nodes:\n  q: {" + keys + "}"); }

std::string service_of(const std::string& duration) {
  return node_with("kind: server, service: " + duration);
}

std::string link_of(const std::string& link) {
  return refusal(R"(nodes:
  in: {kind: source, times: [1]}
  q: {kind: server, service: 1, count: 2}
  out: {kind: sink}
links:
  - )" + link);
}

std::string run_with(const std::string& keys) {
  return refusal("nodes: {q: {kind: sink}}\nrun: {" + keys + "}");
}

TEST_CASE("an error gives the file, line and column, shows the line and suggests a word") {
  CHECK(node_with("kind: server, servise: 1") ==
        "m.yaml:2:21: a server has no key 'servise'; did you mean 'service'?\n"
        "      q: {kind: server, servise: 1}\n"
        "                        ^");
}

TEST_CASE("columns count letters, and the mark allows for wide ones") {
  CHECK(refusal("nodes:\n  窓口: {kind: snik}") ==
        "m.yaml:2:14: 'kind' cannot be 'snik'; did you mean 'sink'?\n"
        "      窓口: {kind: snik}\n"
        "                   ^");
}

TEST_CASE("all of a file's errors come at once, in the order of the file") {
  const std::string message = refusal(R"(run: {seed: -1}
params: {gap: 1 +}
nodes:
  in: {kind: source, interarrival: gap}
  q: {kind: server, service: -2, rooom: 3}
  out: {kind: sink}
links:
  - in -> q -> uot
)");
  std::size_t at = 0;
  for (const char* place : {":1:13: 'seed'", ":2:15: '1 +'", ":5:30: 'service'", ":5:34: a server",
                            ":8:16: there is no node 'uot'"}) {
    at = message.find(place, at);
    REQUIRE_MESSAGE(at != message.npos, place << " is not next in " << message);
  }
  // Neither the use of a broken parameter nor a link to a broken node is a further error.
  CHECK(message.find("m.yaml:4:") == message.npos);
  CHECK(message.find("no node 'q'") == message.npos);
}

TEST_CASE("all the faults of the network as a whole come at once, each at its line") {
  const std::string message = refusal(R"(nodes:
  in: {kind: source, interarrival: 1}
  f: {kind: fork}
  out: {kind: sink}
links:
  - f -> f
  - out -> in
)");
  CHECK(message == saying{"m.yaml:2:3: 'in' never stops"});
  CHECK(message == saying{"m.yaml:6:5: a job could go round the cycle f -> f"});
  CHECK(message == saying{"m.yaml:7:5: 'in' is a source, so no link can lead to it"});
  CHECK(message == saying{"m.yaml:7:5: 'out' is a sink, so no link can leave it"});
}

TEST_CASE("a key given twice is an error that gives both lines") {
  CHECK(refusal("nodes:\n  q: {kind: sink}\n  r: {kind: sink}\n  q: {kind: fork}") ==
        saying{"m.yaml:4:3: 'q' is given twice, on line 2 and on line 4"});
  CHECK(refusal("nodes:\n  q:\n    kind: sink\n    Kind: fork") ==
        saying{"'Kind' is given twice, on line 3 and on line 4"});
}

TEST_CASE("a tab used to indent is an error that says so") {
  CHECK(refusal("nodes:\n\tq: {kind: sink}") == saying{"m.yaml:2:1: a tab is used to indent"});
}

TEST_CASE("a decimal comma is named as the cause") {
  CHECK(service_of("{dist: exponential, mean: 1,5}") ==
        saying{"the comma in '1,5' ends the value; write decimals with a point, as 1.5"});
  CHECK(service_of("'1,5'") == saying{"write decimals with a point"});
  CHECK(refusal("params: {gap: 2,5}\nnodes: {q: {kind: sink}}") == saying{"the comma in '2,5'"});
}

TEST_CASE("'arrival_rate' is taken for a slip for 'interarrival'") {
  CHECK(node_with("kind: source, arrival_rate: 2") == saying{"did you mean 'interarrival'?"});
}

TEST_CASE("text that is not YAML is explained") {
  CHECK(link_of("{path: in -> q[0]}") == saying{"put quotes round text that contains [ ]"});
  CHECK(refusal("nodes:\n  a: {kind: sink\n  b: {kind: sink}") ==
        saying{"a missing comma, bracket"});
  CHECK(node_with("kind:sink") == saying{"m.yaml:2:"});
  CHECK(node_with("kind: server, service:1") == saying{"needs a space after its colon"});
  CHECK(service_of("min(1, 2)") == saying{"put quotes round the expression"});
  CHECK(refusal("<<<<<<< HEAD\nnodes: {}") == saying{"unresolved merge conflict"});
  CHECK(refusal("```yaml\nnodes: {}\n```") == saying{"m.yaml:1:1: this line is a Markdown fence"});
  CHECK(refusal("{\n  // none\n  \"nodes\": {}}") ==
        saying{"m.yaml:2:3: a comment begins with '#'"});
  CHECK(refusal("nodes: {q: {kind: sink}}\n---\nrun: {}") == saying{"a second YAML document"});
  CHECK(refusal("nodes: &all {q: *all}") == saying{"an alias cannot be inside"});
  CHECK(refusal("# nothing\n") == saying{"the file is empty"});
  CHECK(refusal("- a -> b") == saying{"a model is a map"});
}

TEST_CASE("a quotation that never closes does not swallow the rest of the file") {
  for (const std::string name : {R"("shop)", R"("shop\")", "'shop", "'shop''s"}) {
    const std::string yaml = "nodes: {q: {kind: sink}}\nname: " + name + "\nrun: {until: 5}";
    CHECK(refusal(yaml + "\n") == saying{"m.yaml:2:7: a quotation opens here and never closes"});
    CHECK(refusal(yaml) == saying{"never closes"});
  }
}

TEST_CASE("negative, infinite and NaN values are refused wherever they make no sense") {
  for (const std::string bad : {"-1", ".nan", "NaN", "-.inf", "0 / 0", "1 / 0", "sqrt(-1)"}) {
    CAPTURE(bad);
    for (const char* key : {"servers", "room", "jobs", "count", "processor"})
      CHECK(service_of("1, " + (key + (": " + bad))) == saying{"m.yaml:2:"});
    for (const char* key : {"delay", "weight", "probability", "capacity"})
      CHECK(link_of("{path: in -> out, " + (key + (": " + bad + "}"))) == saying{"m.yaml:6:"});
    for (const char* key : {"until", "warmup", "seed", "resolution", "processors", "max_jobs"})
      CHECK(run_with(key + (": " + bad)) == saying{"m.yaml:2:"});
    CHECK(service_of(bad) == saying{"m.yaml:2:30: 'service'"});
    CHECK(service_of("{dist: exponential, mean: " + bad + "}") == saying{"'mean'"});
    CHECK(service_of("{dist: constant, value: 1, shift: " + bad + "}") == saying{"'shift'"});
    CHECK(node_with("kind: source, times: [" + bad + "]") == saying{"'times'"});
    CHECK(node_with("kind: source, jobs: 1, interarrival: 1, start: " + bad) == saying{"'start'"});
  }
  CHECK(service_of("1e400") == saying{"'1e400' is infinite"});
}

TEST_CASE("a distribution's keys must make sense together") {
  CHECK(service_of("{mean: 1}") == saying{"'service' needs a 'dist'"});
  CHECK(service_of("{dist: exp, mean: 1}") == saying{"did you mean 'exponential'?"});
  CHECK(service_of("exponential(1)") == saying{"write a distribution as {dist: exponential, ...}"});
  CHECK(service_of("{dist: exponential}") == saying{"needs 'mean'"});
  CHECK(service_of("{dist: exponential, rate: 0}") == saying{"'rate' must be more than 0"});
  CHECK(service_of("{dist: exponential, mean: 1, rate: 1}") == saying{"not both"});
  CHECK(service_of("{dist: uniform, min: 2, max: 1}") == saying{"less than 'min'"});
  CHECK(service_of("{dist: triangular, min: 1, mode: 3, max: 2}") == saying{"less than 'mode'"});
  CHECK(service_of("{dist: erlang, k: 1.5, mean: 1}") == saying{"'k' must be a whole number"});
  CHECK(service_of("{dist: lognormal, mu: 1, sd: 1}") == saying{"needs 'sigma'"});
  CHECK(service_of("{dist: sequence, values: []}") == saying{"at least one number"});
  CHECK(service_of("{dist: empirical, values: [1, 2], weights: [1]}") == saying{"'values' has 2"});
  CHECK(service_of("{dist: hyperexponential, probabilities: [0.6, 0.6], means: [1, 2]}") ==
        saying{"must sum to 1, not 1.2"});
}

TEST_CASE("a node's keys must make sense together") {
  CHECK(node_with("service: 1") == saying{"a node needs a 'kind'"});
  CHECK(node_with("kind: server") == saying{"needs 'service' or 'service_by_class'"});
  CHECK(service_of("1, servers: 0") == saying{"'servers' must be at least 1"});
  CHECK(service_of("1, servers: 3, room: 2") == saying{"cannot be less than 'servers'"});
  CHECK(service_of("1, jobs: 3, room: 2") == saying{"more 'jobs' than 'room'"});
  CHECK(service_of("1, discipline: priority") == saying{"needs 'priorities'"});
  CHECK(service_of("1, priorities: [default]") == saying{"no effect without"});
  CHECK(service_of("1, discipline: priority, priorities: [gold]") == saying{"which no job has"});
  CHECK(service_of("1, count: 0") == saying{"'count' must be at least 1"});
  CHECK(service_of("i") == saying{"only in a node with 'count'"});
  CHECK(service_of("2 - i, count: 4") == saying{"cannot be negative, but is -1"});
  CHECK(node_with("kind: source, times: [2, 1]") == saying{"must not go backwards"});
  CHECK(node_with("kind: source, times: [1], jobs: 1") == saying{"takes no 'interarrival'"});
  CHECK(node_with("kind: source, interarrival: 0") == saying{"without end at one instant"});
  CHECK(node_with("kind: source, interarrival: 1, bursts: {active: 1}") == saying{"needs 'idle'"});
  CHECK(node_with("kind: source, interarrival: 1e6, bursts: {active: 0.1, idle: 0}") ==
        saying{"more than a million 'bursts' for each job"});
  CHECK(refusal("nodes:\n  a -> b: {kind: sink}") == saying{"cannot contain '[', ']' or '->'"});
}

TEST_CASE("a class that reaches a server must have a service time there") {
  CHECK(refusal(R"(nodes:
  in: {kind: source, times: [1], class: new}
  q: {kind: server, jobs: 1, class: old, service_by_class: {old: 1}}
links: [in -> q])") == saying{"m.yaml:3:3: jobs of class 'new' reach 'q'"});
}

TEST_CASE("a link must name nodes that there are") {
  CHECK(link_of("in => out") == saying{"is not a path such as 'a -> b -> c'"});
  CHECK(link_of("in -> q") == saying{"m.yaml:6:11: 'q' has a 'count', so write q[i]"});
  CHECK(link_of("in -> out[0]") == saying{"'out' has no 'count'"});
  CHECK(link_of("in -> q[2]") == saying{"there is no q[2]: the members are q[0] to q[1]"});
  CHECK(link_of("in -> q[-1]") == saying{"there is no q[-1]"});
  CHECK(link_of("in -> q[1 / 2]") == saying{"floor(x) rounds down"});
  CHECK(link_of("{from: in, to: out}") == saying{"a link needs 'path'"});
  CHECK(link_of("{path: in -> out, for: i from 0 to 1}") == saying{"is not a range such as"});
  CHECK(link_of("{path: in -> out, for: [i in 0..1, i in 0..1]}") ==
        saying{"already has a meaning"});
  CHECK(link_of("{path: in -> out, weight: 1, probability: 1}") == saying{"not both"});
  CHECK(link_of("{path: in -> out, probability: 25%}") == saying{"as a fraction"});
  CHECK(link_of("{path: in -> out, weight: 0}") == saying{"nowhere to go"});
}

TEST_CASE("two spellings of one accent are named as the cause") {
  CHECK(refusal("nodes: {caf\xc3\xa9: {kind: fork}}\nlinks: [cafe\xcc\x81 -> cafe\xcc\x81]") ==
        saying{"an accent here is a separate character"});
}

TEST_CASE("a bad expression says what is wrong with it") {
  CHECK(service_of("5 min") == saying{"a number takes no unit"});
  CHECK(service_of("(1 + 2") == saying{"its parentheses do not match"});
  CHECK(service_of("1 = 1") == saying{"write '==' to compare"});
  CHECK(service_of("flor(1)") == saying{"did you mean 'floor'?"});
  const std::string node = "\nnodes: {q: {kind: delay, service: gap}}";
  CHECK(refusal("params: {gaps: 1}" + node) == saying{"did you mean 'gaps'?"});
  CHECK(refusal("params: {gap: a, a: gap}" + node) == saying{"defined in terms of itself"});
  CHECK(refusal("params: {gap: 1}" + node, {.params = {{"gpa", "2"}}}) ==
        saying{"--set gpa=2: the model has no parameter 'gpa'; did you mean 'gap'?"});
}

TEST_CASE("no key is passed over in silence, however many there are") {
  std::string asides;
  for (int index = 0; index < 300; ++index) asides += "x-" + std::to_string(index) + ": 1\n";
  CHECK(refusal("nodes: {q: {kind: sink}}\n" + asides + "run: {until: 5}") ==
        saying{"at most 256 keys"});
}

TEST_CASE("one misspelt class is one error") {
  const std::string text = refusal(R"(nodes:
  in: {kind: source, times: [1], class: gold}
  q: {kind: server, discipline: priority, priorities: [glod], service_by_class: {glod: 2}}
links: [in -> q])");
  CHECK(text == saying{"did you mean 'gold'?"});
  CHECK(std::count(text.begin(), text.end(), '^') == 1);
}

TEST_CASE("a name cannot hold what a terminal would obey or XML would reject") {
  for (const std::string letter : {"\\e", "\\N", "\\x9b", "\xc2\x9b", "\\uFFFE", "\\uFFFF"}) {
    CAPTURE(letter);
    const std::string name = "\"a" + letter + "b\"";
    CHECK(refusal("nodes: {" + name + ": {kind: sink}}") == saying{"a name cannot contain"});
    CHECK(node_with("kind: source, times: [1], class: " + name) == saying{"a name cannot contain"});
  }
}

}  // namespace
