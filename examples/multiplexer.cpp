// A multiplexer that serves alarms before readings, and speaks up when both fall silent. Under
// virtual time its minutes pass at once, and every run prints the same.
#include <chrono>
#include <iostream>
#include <string>
#include <tryst/tryst.hpp>

using namespace std::chrono_literals;

void multiplex(tryst::receiver<std::string> alarms, tryst::receiver<std::string> readings,
               tryst::sender<std::string> out) {
  const auto forward = [&](const std::string& message) { out.send(message); };
  bool alarms_open = true;
  bool readings_open = true;
  while (alarms_open || readings_open) {
    tryst::pri_alt(tryst::on_receive(alarms, forward).when(alarms_open),
                   tryst::on_receive(readings, forward).when(readings_open),
                   tryst::on_closed(alarms, [&] { alarms_open = false; }).when(alarms_open),
                   tryst::on_closed(readings, [&] { readings_open = false; }).when(readings_open),
                   tryst::after(1min, [&] { out.send("a minute of silence"); }));
  }
  out.close();
}

void plant() {
  tryst::channel<std::string> alarms;
  tryst::channel<std::string> readings;
  tryst::channel<std::string> messages;
  const auto start = tryst::now();

  const auto sensor = [&] {
    for (int i = 1; i <= 4; ++i) readings.send("reading " + std::to_string(i));
    readings.close();
  };
  const auto watchdog = [&] {
    tryst::sleep_for(5s);
    alarms.send("ALARM: too hot");
    tryst::sleep_for(3min);
    alarms.send("ALARM: too cold");
    alarms.close();
  };
  const auto slow_printer = [&] {
    for (const std::string& message : messages) {
      std::cout << (tryst::now() - start) / 1s << " s: " << message << '\n';
      tryst::sleep_for(10s);
    }
  };
  tryst::par(sensor, watchdog, slow_printer, [&] { multiplex(alarms, readings, messages); });
}

int main() { tryst::run(plant, {.virtual_time = true}); }
