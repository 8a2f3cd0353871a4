#include "file/work_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <tryst/sim/file.hpp>
#include <tryst/sim/run.hpp>

#include "simulator/model/trial.hpp"

namespace {

class scratch_folder {
 public:
  scratch_folder() { REQUIRE(mkdtemp(path_.data()) != nullptr); }
  scratch_folder(const scratch_folder&) = delete;
  scratch_folder& operator=(const scratch_folder&) = delete;
  ~scratch_folder() { std::filesystem::remove_all(path_); }

  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

 private:
  std::string path_ = std::filesystem::temp_directory_path() / "tryst-XXXXXX";
};

TEST_CASE("a run from C++ moves an earlier checkpoint aside, and warns") {
  const scratch_folder folder;
  std::ofstream(folder / "saved") << "earlier";
  const tryst::sim::model_file file = tryst::sim::load("tandem");
  std::string warned;
  tryst::sim::monitor watcher;
  watcher.checkpoint = {folder / "saved", 0};
  watcher.on_warning = [&](const std::string& warning) { warned += warning; };
  run(file.model, file.options, watcher);
  CHECK(warned == trial::saying{"saved.old"});
  CHECK(tryst::sim::detail::work_file(folder / "saved.old").read(99) == "earlier");
}

// Older locks belong to a process, and do not keep its threads apart.
#ifdef F_OFD_SETLK
TEST_CASE("a work file is held before it exists and after each replacement, until it is closed") {
  using tryst::sim::detail::work_file;
  const scratch_folder folder;
  {
    work_file first(folder / "work");
    for (const char* version : {"one", "two", "three"}) {
      CHECK_THROWS_AS(work_file{folder / "work"}, tryst::sim::model_error);
      first.replace(version);
    }
  }
  CHECK(work_file(folder / "work").read(99) == "three");
}
#endif

}  // namespace
