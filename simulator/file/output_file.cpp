#include "file/output_file.hpp"

#include <tryst/sim/errors.hpp>

namespace tryst::sim::detail {

output_file::output_file(std::string path) : to_(std::move(path)) {
  if (to_.is_stream()) {
    stream_ = to_.open_stream();
  } else if (!draft_.emplace(to_.target()).file()) {
    throw model_error(to_.failure());
  }
}

output_file::~output_file() {
  if (stream_) stream_.write(unwritten_);
}

void output_file::write(std::string_view text) {
  constexpr std::size_t block = 16384;
  unwritten_ += text;
  if (unwritten_.size() >= block) flush();
}

void output_file::commit() {
  flush();
  if (draft_ && !draft_->publish()) throw run_error(to_.failure());
}

void output_file::flush() {
  to_.write(draft_ ? draft_->file() : stream_, std::exchange(unwritten_, {}));
}

}  // namespace tryst::sim::detail
