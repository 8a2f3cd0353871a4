// Links between the programs of an MPI job. Needs the library tryst::ranks, which is built where
// MPI is installed.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <tryst/detail/packer.hpp>
#include <tryst/ends.hpp>
#include <tryst/run.hpp>

namespace tryst {

namespace detail {
struct rank_state;

/// One end of a link between ranks, as a process asks for it.
struct link_request {
  stake side;
  int rank;
  std::string name;
  std::size_t capacity;
  const value_type& type;
  const packing& values;
  site where;
};
}  // namespace detail

/// Thrown by `ranks::run` when another rank has failed. The message names that rank and its error.
class rank_failed : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The copies of this program that `mpirun` has started. Each makes one of these, which starts
/// MPI and ends it. Without `mpirun` there is one rank.
class ranks {
 public:
  ranks();
  explicit ranks(std::unique_ptr<detail::rank_state> state) noexcept;
  ranks(const ranks&) = delete;
  ranks& operator=(const ranks&) = delete;
  /// Waits for the other ranks.
  ~ranks();

  /// This rank's number, from 0 to `size() - 1`.
  int own() const noexcept;
  int size() const noexcept;

  /// Like `tryst::run`, but every rank calls it, and it returns when all their functions have
  /// ended. If one throws, that rank throws the same, and the others throw `rank_failed`. If no
  /// process on any rank can go on, all throw `deadlock`.
  template <std::invocable Function>
  auto run(Function&& function, const run_options& options = {},
           detail::site where = detail::site::here()) {
    return detail::with_first_process(function, where,
                                      [&](const detail::task& first) { execute(first, options); });
  }

  /// The sending end of a link to `rank`, which calls `link_from` with the same type, name and
  /// capacity. Neither call waits. The end owns its side, as one from `make_link` does.
  template <detail::message T>
  sender<T> link_to(int rank, std::string name, std::size_t capacity = 0,
                    detail::site where = detail::site::here()) const {
    return detail::reach_into::make<sender<T>>(
        open({detail::stake::sending, rank, std::move(name), capacity,
              detail::value_type_of<detail::carried<T>>, detail::packing_of<detail::carried<T>>,
              where}));
  }

  /// The receiving end of a link from `rank`.
  template <detail::message T>
  receiver<T> link_from(int rank, std::string name, std::size_t capacity = 0,
                        detail::site where = detail::site::here()) const {
    return detail::reach_into::make<receiver<T>>(
        open({detail::stake::receiving, rank, std::move(name), capacity,
              detail::value_type_of<detail::carried<T>>, detail::packing_of<detail::carried<T>>,
              where}));
  }

 private:
  void execute(const detail::task& first, const run_options& options);
  detail::share open(const detail::link_request& wanted) const;

  std::unique_ptr<detail::rank_state> state_;
};

}  // namespace tryst
