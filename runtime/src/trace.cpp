#include "trace.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>
#include <tryst/detail/conduit.hpp>
#include <utility>

#include "misuse.hpp"
#include "waiting.hpp"

namespace tryst::detail {
namespace {

std::string json_string(std::string_view text) {
  std::string quoted = "\"";
  for (const char letter : text) {
    if (letter == '"' || letter == '\\' || static_cast<unsigned char>(letter) < ' ') {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(letter));
    } else {
      quoted += letter;
    }
  }
  return quoted + '"';
}

std::string naming(std::string_view what, std::string_view name) {
  return fmt::format(R"("ph":"M","name":"{}_name","args":{{"name":{}}})", what, json_string(name));
}

}  // namespace

trace_file::trace_file(std::string path) : path_(std::move(path)) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const bool exists = fs::exists(path_, ignored);
  if (!exists || fs::is_regular_file(path_, ignored)) {
    target_ = exists ? fs::canonical(path_, ignored) : fs::absolute(path_, ignored);
    draft_ = fmt::format("{}.{}-{}.part", target_, getpid(), static_cast<void*>(this));
  }
  file_ = std::fopen((draft_.empty() ? path_ : draft_).c_str(), "we");
  if (file_ == nullptr) fail(errno);
  append(R"({"displayTimeUnit":"ns","traceEvents":[)"
         "\n"
         R"({"ph":"M","pid":1,"name":"process_sort_index","args":{"sort_index":0}})");
}

trace_file::~trace_file() {
  if (file_ != nullptr) static_cast<void>(std::fclose(file_));
  if (!draft_.empty()) static_cast<void>(std::remove(draft_.c_str()));
}

void trace_file::fail(int cause) const {
  throw std::system_error(cause, std::generic_category(), "cannot write the trace " + path_);
}

double trace_file::microseconds() const noexcept {
  return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start_)
      .count();
}

void trace_file::append(std::string_view events) noexcept {
  const std::lock_guard locked(mutex_);
  if (std::fwrite(events.data(), 1, events.size(), file_) != events.size()) write_error_ = errno;
}

void trace_file::finish() {
  append("\n]}\n");
  if (write_error_ != 0) fail(write_error_);
  if (std::fclose(std::exchange(file_, nullptr)) != 0) fail(errno);
  if (!draft_.empty() && std::rename(draft_.c_str(), target_.c_str()) != 0) fail(errno);
}

trace_log::trace_log(trace_file& file, const scheduler& processor)
    : file_(file), processor_(processor.number() + 1) {
  add(processor_, naming("process", processor.name()));
}

trace_log::~trace_log() { file_.append(pending_); }

void trace_log::add(std::uint64_t thread, std::string_view fields) {
  pending_ += fmt::format(",\n{{\"pid\":{},\"tid\":{},{}}}", processor_, thread, fields);
  if (pending_.size() >= std::size_t{64} * 1024) file_.append(std::exchange(pending_, {}));
}

void trace_log::started(process_record& process) {
  process.trace_id = file_.new_thread_id();
  add(process.trace_id, naming("thread", process.name()));
}

void trace_log::switched_to(const process_record& process) {
  const double now = file_.microseconds();
  if (running_ != 0) {
    add(running_, fmt::format(R"("ph":"X","name":"running","ts":{:.3f},"dur":{:.3f})",
                              running_since_, now - running_since_));
  }
  running_ = process.trace_id;
  running_since_ = file_.microseconds();
}

trace_log::names trace_log::name_channels(std::span<const offer> offers) {
  names found;
  for (const offer& each : offers) {
    const bool carries_value = is_on_conduit(each) && each.kind != action::closed;
    found.push_back(carries_value ? each.target->describe() : std::string());
  }
  return found;
}

void trace_log::communicated(const process_record& process, const offer& done,
                             std::string_view channel) {
  if (channel.empty()) return;
  add(process.trace_id,
      fmt::format(R"("ph":"i","s":"t","name":"{}","ts":{:.3f},"args":{{"on":{},"at":{}}})",
                  done.kind == action::send ? "send" : "receive", file_.microseconds(),
                  json_string(channel), json_string(to_string(done.where))));
}

}  // namespace tryst::detail
