#include "experiment/checkpoint/format_1.hpp"

#include "engine/intervals.hpp"
#include "engine/saved_state.hpp"

namespace tryst::sim::detail {
namespace {

constexpr std::size_t buffer_size = std::size_t{1} << 20U;

}  // namespace

std::string_view format_1_reader::take(std::uint64_t count, std::size_t size) {
  if (count > (end_ - place_) / size) throw model_error("saved data ends too soon");
  const std::uint64_t length = count * size;
  if (place_ < buffer_place_ || place_ + length > buffer_place_ + buffer_.size()) {
    buffer_ = file_.read(buffer_place_ = place_, std::max<std::size_t>(length, buffer_size));
    if (buffer_.size() < length) refuse_damaged_file();
  }
  place_ += length;
  return std::string_view{buffer_}.substr(place_ - length - buffer_place_, length);
}

template <class T>
T format_1_reader::take_value() {
  return from_bytes<T>(take(sizeof(T)));
}

void format_1_reader::take_list(std::size_t size, std::string& to) {
  auto count = take_value<std::uint64_t>();
  to += to_bytes(count);
  to += take(count, size);
}

format_1_reader::format_1_reader(const byte_source& file, std::uint64_t sum)
    : file_(file), end_(file.size) {
  checksum found(end_ - place_);
  for (std::uint64_t at = place_; at < end_; at += buffer_size)
    found.add(file.read(at, buffer_size));
  if (found.value() != sum) refuse_damaged_file();

  heading_.model = take_value<std::uint64_t>();
  heading_.settings = take_value<std::uint64_t>();
  heading_.time = take_value<tick>();
  parts_left_ = take_value<std::uint64_t>();
  const std::uint64_t first_part = place_;
  for (std::uint64_t part = 0; part < parts_left_; ++part) {
    const auto length = take_value<std::uint64_t>();
    if (length > end_ - place_) throw model_error("saved data ends too soon");
    place_ += length;
  }
  archive rest(take(end_ - place_));
  if (rest.has_more()) rest(heading_.details);
  if (rest.has_more()) rest(heading_.records);
  end_ = place_ = first_part;
}

void format_1_reader::begin_part() {
  --parts_left_;
  end_ = file_.size;
  const auto length = take_value<std::uint64_t>();
  end_ = place_ + length;
  jobs_left_ = take_value<std::uint64_t>();
}

std::string format_1_reader::next(std::size_t bytes, const std::vector<bool>& has_station_marks) {
  archive records;
  while (records.bytes().size() < bytes) {
    if (jobs_left_ > 0) {
      --jobs_left_;
      write_job_record(records, none, take_value<travelling>());
    } else if (place_ < end_) {
      const auto id = take_value<node_id>();
      std::string state(take(take_value<std::uint64_t>()));
      std::string marks;
      if (!has_station_marks.empty()) take_list(sizeof(node_statistics::totals), marks);
      if (id < has_station_marks.size() && has_station_marks[id])
        take_list(sizeof(station_totals), marks);
      write_node_record(records, id, state, marks);
    } else if (parts_left_ > 0) {
      begin_part();
    } else {
      break;
    }
  }
  return std::move(records.bytes());
}

std::vector<bool> nodes_with_station_marks(const network& net) {
  if (net.interval == 0) return {};
  std::vector<bool> own(net.size());
  for (const node_id id : net.own()) own[id] = needs_station_marks(net, id);
  const auto either = [](std::vector<bool>& some, const std::vector<bool>& more) {
    for (std::size_t id = 0; id < some.size(); ++id) some[id] = some[id] || more[id];
  };
  return combine(net.parts(), std::move(own), either, cluster::audience::first);
}

}  // namespace tryst::sim::detail
