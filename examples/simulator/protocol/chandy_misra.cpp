// The null-message protocol of Chandy and Misra (1979) and Bryant (1977), as a protocol of your
// own. This is the whole tryst program with one more protocol:
//
//   chandy_misra run fork-merge --protocol chandy-misra --explain
//   chandy_misra compare ring --until 1000 --processors 2
#include <tryst/sim/cli.hpp>
#include <tryst/sim/protocol.hpp>

namespace sim = tryst::sim;

namespace {

/// The body of every logical process.
void chandy_misra(sim::logical_process& self) {
  while (!self.finished()) {
    // Before waiting, tell each neighbour the earliest time of any job that may still come from
    // here. Without these nulls, a merge could wait for ever on a branch that gets no jobs.
    for (sim::output_link& out : self.outputs()) out.send_null(out.lower_bound());

    // Wait until every input holds a message. A link carries its messages in order of time, so
    // nothing still to come is earlier than what is then held.
    for (sim::input_link& in : self.inputs()) {
      if (in.empty()) in.receive();
    }

    // The earliest of them is therefore safe. If it is a job, the node serves it and sends it on.
    // If it is a null, only the clock moves, which raises the lower bounds.
    self.process();
  }
}

}  // namespace

int main(int argc, char** argv) {
  sim::add_protocol("chandy-misra", chandy_misra);
  return sim::command_line(argc, argv);
}
