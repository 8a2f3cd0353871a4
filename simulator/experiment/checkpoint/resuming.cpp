// Round by round, each rank reads one block, and passes its records on to the ranks that now have
// those nodes. So it does not matter how many ranks wrote the file, or where its nodes were.
#include "experiment/checkpoint/resuming.hpp"

#include "engine/saved_state.hpp"
#include "experiment/checkpoint/format_1.hpp"
#include "experiment/checkpoint/shared_file.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {
namespace {

/// `place` and `end` are those of the records' blocks, and count only on the first rank.
void load_blocks(simulation& run, state_loader& loader, const byte_source& own_file,
                 const shared_file& shared, std::uint64_t place, std::uint64_t end) {
  cluster& ranks = run.ranks;
  const std::uint32_t readers = shared.is_open() ? ranks.size : 1;
  const byte_source file = shared.is_open() ? shared.bytes() : own_file;
  while (from_rank(ranks, 0, place < end)) {
    std::map<std::uint32_t, std::uint64_t> places;
    together(ranks, [&] {
      for (std::uint32_t rank = 0; ranks.rank == 0 && rank < readers && place < end; ++rank)
        places[rank] = std::exchange(place, end_of_block(file, place));
      if (place > end) refuse_damaged_file();
    });
    places = exchange_values(ranks, std::move(places));
    std::map<std::uint32_t, std::string> by_rank;
    together(ranks, [&] {
      if (places.empty()) return;
      by_rank = sort_records(read_block(file, shared.token(), places.at(0)), run.net,
                             [&](node_id id) { return run.rank_of(id); });
    });
    by_rank = ranks.exchange(std::move(by_rank));
    together(ranks, [&] {
      for (const auto& each : by_rank) loader.take(each.second);
    });
  }
}

/// Its jobs do not name their senders, so every rank sees every record.
void load_format_1(simulation& run, state_loader& loader, format_1_reader* reader) {
  const std::vector<bool> has_station_marks = nodes_with_station_marks(run.net);
  for (;;) {
    const std::string records =
        from_first(run.ranks, [&] { return reader->next(records_in_block, has_station_marks); });
    if (records.empty()) return;
    together(run.ranks, [&] { loader.take(records); });
  }
}

}  // namespace

checkpoint_heading resume_from(simulation& run, const byte_source& file, const std::string& path,
                               const std::function<void(const checkpoint_heading&)>& accept) {
  cluster& ranks = run.ranks;
  const file_start start = from_first(ranks, [&] { return file_start::of(file); });
  std::unique_ptr<format_1_reader> old;
  std::uint64_t first = 0;
  std::uint64_t end = 0;
  checkpoint_heading heading = from_first(ranks, [&] {
    checkpoint_heading found;
    if (start.format == 1) {
      old = std::make_unique<format_1_reader>(file, start.token);
      found = old->heading();
    } else {
      end = find_last_block(file, start.token);
      found = from_bytes<checkpoint_heading>(read_block(file, start.token, file_start::length));
      first = end_of_block(file, file_start::length);
    }
    accept(found);
    return found;
  });
  state_loader loader(run.state, heading.time,
                      [&](node_id id) { return run.rank_of(id) == ranks.rank; });
  if (start.format == 1) {
    load_format_1(run, loader, old.get());
  } else {
    const shared_file shared(ranks, ranks.size > 1 ? path : "", start, shared_file::access::read);
    load_blocks(run, loader, file, shared, first, end);
  }
  together(ranks, [&] { loader.finish(); });
  return heading;
}

}  // namespace tryst::sim::detail
