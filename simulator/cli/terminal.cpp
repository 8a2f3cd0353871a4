#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "model/words.hpp"
#include "report/layout.hpp"

namespace tryst::sim::detail {
namespace {

using namespace std::chrono_literals;

/// A signal handler can reach nothing but a global.
std::atomic<monitor*> interruptible{nullptr};
std::atomic<std::time_t> first_interrupt{0};

void on_interrupt(int signal) {
  monitor* const watcher = interruptible.load();
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::time_t milliseconds = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  if (watcher != nullptr && !watcher->stop.exchange(true)) {
    first_interrupt = milliseconds;
  } else if (first_interrupt != 0 && milliseconds - first_interrupt > 100) {
    // Sooner than that, it is one request sent to both the process and its group, as `timeout`
    // does.
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

std::size_t columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void tell(const std::string& news) { std::cerr << printable(news) + '\n'; }
void warn(const std::string& warning) { tell("warning: " + warning); }
void tell_error(const std::string& error) { tell("error: " + error); }

std::string progress_bar(double share) {
  constexpr std::size_t width = 30;
  return fmt::format("[{:.<{}}] {:>4}  ", std::string(static_cast<std::size_t>(share * width), '#'),
                     width, percent(share));
}

std::string describe_intervals(const std::vector<estimate>& latest, double precision) {
  const auto reached = [](const estimate& each) {
    return each.mean > 0 ? *each.half_width / *each.mean : -1;
  };
  const estimate& widest = *std::max_element(
      latest.begin(), latest.end(),
      [&](const estimate& a, const estimate& b) { return reached(a) < reached(b); });
  if (reached(widest) < 0) return {};
  return fmt::format("{} {} +- {:.2g}% (aim {:g}%); ", widest.name, rounded(widest.mean),
                     100 * reached(widest), 100 * precision);
}

std::string describe_progress(const monitor& watcher, std::optional<double> until) {
  const double time = watcher.time;
  const std::string counts = fmt::format("time {}, {:.1f} million events", rounded(time),
                                         static_cast<double>(watcher.events) / 1e6);
  return until ? progress_bar(time < *until ? time / *until : 1) + counts : counts;
}

terminal::terminal(monitor& watcher, std::function<std::string()> describe)
    : watcher_(watcher), describe_(std::move(describe)) {
  watcher.on_warning = [this](const std::string& warning) { make_way([&] { warn(warning); }); };
  interruptible = &watcher;
  first_interrupt = 0;
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  sigaction(SIGINT, &action, &previous_.front());
  sigaction(SIGTERM, &action, &previous_.back());
  if (isatty(STDERR_FILENO) != 0) painter_ = std::thread([this] { keep_drawing(); });
}

terminal::~terminal() {
  {
    const std::lock_guard locked(drawing_);
    done_ = true;
    erase();
  }
  wake_.notify_one();
  if (painter_.joinable()) painter_.join();
  // After an interrupt the handler stays, so that an echo of it cannot cut the report short.
  if (!watcher_.stop) {
    sigaction(SIGINT, &previous_.front(), nullptr);
    sigaction(SIGTERM, &previous_.back(), nullptr);
  }
  interruptible = nullptr;
  watcher_.on_warning = nullptr;
}

void terminal::make_way(const std::function<void()>& print) {
  const std::lock_guard locked(drawing_);
  erase();
  print();
}

void terminal::keep_drawing() {
  std::unique_lock locked(drawing_);
  for (auto pause = 500ms; !wake_.wait_for(locked, pause, [this] { return done_; });
       pause = 100ms) {
    std::cerr << fmt::format("\r{:.{}}\x1b[K", watcher_.stop ? "stopping" : describe_(),
                             columns() - 1);
    drawn_ = true;
  }
}

void terminal::erase() {
  if (std::exchange(drawn_, false)) std::cerr << "\r\x1b[K";
}

}  // namespace tryst::sim::detail
