// A bug that ordinary test runs do not show. The rent is paid after the wages only because `par`
// happens to start its processes in the order written, and nothing in the program says so.
#include <iostream>
#include <stdexcept>
#include <tryst/tryst.hpp>

void payday(bool wait_for_payslip) {
  tryst::channel<int> transfers;
  tryst::channel<int> payslips(1);

  const auto bank = [&] {
    int balance = 0;
    for (int transfer = 0; transfer < 2; ++transfer) {
      balance += transfers.receive();
      if (balance < 0) throw std::runtime_error("the account is overdrawn");
    }
  };
  const auto employer = [&] {
    transfers.send(100);
    payslips.send(100);
  };
  const auto tenant = [&] {
    if (wait_for_payslip) payslips.receive();  // the cure: a communication makes the order
    transfers.send(-80);
  };
  tryst::par(bank, employer, tenant);
}

int main() {
  const auto hasty = [] { payday(false); };
  for (int attempt = 0; attempt < 100; ++attempt) tryst::run(hasty);
  std::cout << "100 ordinary runs pass\n";

  const auto found = tryst::explore(hasty);
  if (!found) return 1;
  std::cout << "under seed " << found->seed << ", " << found->message << '\n';

  if (tryst::explore([] { payday(true); })) return 1;
  std::cout << "with the payslip, 1000 schedules pass\n";
}
