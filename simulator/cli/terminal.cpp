#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "base/stopwatch.hpp"
#include "base/text.hpp"
#include "report/text/layout.hpp"

namespace tryst::sim::detail {
namespace {

using namespace std::chrono_literals;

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
    return each.mean > 0 && each.half_width ? *each.half_width / *each.mean : -1;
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
    : watcher_(watcher),
      describe_(std::move(describe)),
      interrupts_(watcher),
      shows_progress_(isatty(STDERR_FILENO) != 0) {
  watcher.on_warning = [this](const std::string& warning) { make_way([&] { warn(warning); }); };
  watcher.overhead = &overhead_;
  watcher.is_for_reports = true;
  try {
    painter_ = std::thread([this] { keep_watch(); });
  } catch (const std::system_error&) {
    shows_progress_ = false;  // The run itself may need no thread.
  }
}

terminal::~terminal() {
  {
    const std::lock_guard locked(drawing_);
    done_ = true;
    erase();
  }
  wake_.notify_one();
  if (painter_.joinable()) painter_.join();
  watcher_.on_warning = nullptr;
  watcher_.overhead = nullptr;
}

void terminal::make_way(const std::function<void()>& print) {
  const std::lock_guard locked(drawing_);
  erase();
  print();
}

void terminal::keep_watch() {
  const stopwatch taken;
  std::string advice;
  std::unique_lock locked(drawing_);
  for (auto pause = 500ms; !wake_.wait_for(locked, pause, [this] { return done_; });
       pause = 100ms) {
    if (advice.empty()) {
      advice = overhead_.advice(taken.seconds(), watcher_.events);
      if (!advice.empty()) {
        erase();
        tell("note: " + advice);
      }
    }
    if (!shows_progress_) continue;
    std::cerr << fmt::format("\r{:.{}}\x1b[K", watcher_.stop ? "stopping" : describe_(),
                             columns() - 1);
    drawn_ = true;
  }
}

void terminal::erase() {
  if (std::exchange(drawn_, false)) std::cerr << "\r\x1b[K";
}

}  // namespace tryst::sim::detail
