// The first rank begins a draft of the file, and the others open that. Then, round by round, each
// rank makes a block, learns from those before it where the block goes, and writes it there. When
// all have their blocks on the disk, the first adds the last block and gives the draft its name.
//
// If some rank cannot see the draft, every block goes through the first rank, one at a time.
#include "experiment/checkpoint/saving.hpp"

#include <random>

#include "engine/saved_state.hpp"
#include "experiment/checkpoint/blocks.hpp"
#include "experiment/checkpoint/shared_file.hpp"
#include "transport/cluster.hpp"

namespace tryst::sim::detail {
namespace {

/// Two machines that write to one page of a file over NFS may undo each other's bytes.
constexpr std::uint64_t page_length = 4096;

/// Collective. The sum over the ranks before this one (Hillis and Steele, 1986).
std::uint64_t sum_before(cluster& ranks, std::uint64_t own) {
  std::uint64_t sum = own;
  for (std::uint32_t step = 1; step < ranks.size; step *= 2) {
    if (ranks.rank + step < ranks.size) ranks.tell(ranks.rank + step, to_bytes(sum));
    if (ranks.rank >= step) sum += from_bytes<std::uint64_t>(ranks.hear(ranks.rank - step));
  }
  return sum - own;
}

class checkpoint_writer {
 public:
  checkpoint_writer(simulation& run, work_file* file)
      : ranks_(run.ranks), file_(file), state_(run.state) {}
  checkpoint_writer(const checkpoint_writer&) = delete;
  checkpoint_writer& operator=(const checkpoint_writer&) = delete;
  ~checkpoint_writer() {
    if (file_ != nullptr) file_->drop_draft();
  }

  void write(checkpoint_heading& heading) {
    std::string draft;
    on_first_rank([&] {
      std::random_device noise;
      start_.token = std::uint64_t{noise()} << 32U | noise();
      draft = file_->begin_draft(ranks_.size > 1);
      add(start_.bytes());
      add(make_block(start_.token, end_, to_bytes(heading), draft.empty() ? 1 : page_length));
      if (!draft.empty()) file_->sync_draft();
    });
    const shared_file shared(ranks_, draft, start_, shared_file::access::write);
    shared.is_open() ? write_in_parallel(shared) : write_through_first();
    on_first_rank([&] {
      add(make_block(start_.token, end_, {}));
      file_->publish_draft();
    });
  }

 private:
  void on_first_rank(const std::function<void()>& work) {
    together(ranks_, [&] {
      if (ranks_.rank == 0) work();
    });
  }

  void add(std::string_view bytes) {
    file_->write_draft(end_, bytes);
    end_ += bytes.size();
  }

  void write_in_parallel(const shared_file& shared) {
    end_ = from_rank(ranks_, 0, end_);
    for (;;) {
      std::string records;
      together(ranks_, [&] { records = state_.next(records_in_block); });
      const std::uint64_t length =
          records.empty() ? 0 : length_of_block(0, records.size(), page_length);
      const std::uint64_t of_all = total(ranks_, length);
      if (of_all == 0) break;
      const std::uint64_t place = std::exchange(end_, end_ + of_all) + sum_before(ranks_, length);
      together(ranks_, [&] {
        if (length > 0)
          shared.write(place, make_block(shared.token(), place, records, page_length));
      });
    }
    together(ranks_, [&] { shared.sync(); });
  }

  /// A rank sends a block each time that the first asks. An empty one says that it has no more.
  void write_through_first() {
    together(ranks_, [&] {
      if (ranks_.rank != 0) return answer_first();
      std::uint32_t rank = 0;
      const auto next = [&] {
        if (rank == 0) return state_.next(records_in_block);
        ranks_.tell(rank, "more");
        return ranks_.hear(rank);
      };
      try {
        while (rank < ranks_.size) {
          const std::string records = next();
          records.empty() ? static_cast<void>(++rank)
                          : add(make_block(start_.token, end_, records));
        }
      } catch (...) {
        for (rank = std::max(rank, 1U); rank < ranks_.size; ++rank) ranks_.tell(rank, {});
        throw;
      }
    });
  }

  void answer_first() {
    for (bool has_more = true; has_more && !ranks_.hear(0).empty();) {
      std::string records;
      try {
        records = state_.next(records_in_block);
      } catch (...) {
        ranks_.tell(0, {});
        throw;
      }
      has_more = !records.empty();
      ranks_.tell(0, std::move(records));
    }
  }

  cluster& ranks_;
  work_file* file_;
  state_saver state_;
  file_start start_;
  /// Of the blocks so far.
  std::uint64_t end_ = 0;
};

}  // namespace

void save_checkpoint(simulation& run, work_file* file, checkpoint_heading heading) {
  checkpoint_writer(run, file).write(heading);
}

}  // namespace tryst::sim::detail
