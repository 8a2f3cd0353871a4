// The files are laid out as cgroups(7) and proc(5) describe.
#include "platform/linux/cpu_quota.hpp"

#include "scratch_folder.hpp"

namespace tryst::test {
namespace {

struct machine : scratch_folder {
  void mount(const std::string& lines) const {
    write("proc/self/mountinfo", "21 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + lines);
  }
  void mount_version_2() const {
    mount("30 21 0:26 / /sys/fs/cgroup rw shared:4 master:2 - cgroup2 cgroup2 rw,nsdelegate\n");
  }
  void join(const std::string& lines) const { write("proc/self/cgroup", lines); }
  void limit_version_1(const std::string& folder, const std::string& quota) const {
    write(folder + "/cpu.cfs_quota_us", quota + "\n");
    write(folder + "/cpu.cfs_period_us", "100000\n");
  }
  /// 0 if there is none.
  double quota() const { return platform::cpu_quota(path()).value_or(0); }
};

TEST_CASE_FIXTURE(machine, "a container's quota is its share of each period") {
  mount_version_2();
  join("0::/\n");
  write("sys/fs/cgroup/cpu.max", "125000 50000\n");
  CHECK(quota() == 2.5);
}

TEST_CASE_FIXTURE(machine, "the least quota of a group and those above it counts") {
  mount_version_2();
  join("0::/pods/a:b/job\n");
  write("sys/fs/cgroup/pods/cpu.max", "800000 100000\n");
  write("sys/fs/cgroup/pods/a:b/cpu.max", "300000 100000\n");
  write("sys/fs/cgroup/pods/a:b/job/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/pods/other/cpu.max", "100000 100000\n");
  CHECK(quota() == 3);
  write("sys/fs/cgroup/pods/a:b/job/cpu.max", "50000 100000\n");
  CHECK(quota() == 0.5);
}

TEST_CASE_FIXTURE(machine, "version 1 is read from the hierarchy that has the cpu controller") {
  mount(
      "31 21 0:27 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
      "32 21 0:28 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
      "33 21 0:29 / /cg/unified rw - cgroup2 cgroup2 rw\n");
  join("5:cpuset:/decoy\n4:cpu,cpuacct:/batch/job\n0::/decoy\n");
  limit_version_1("cg/cpuset/batch/job", "100000");
  limit_version_1("cg/cpu,cpuacct/decoy", "100000");
  limit_version_1("cg/cpu,cpuacct/batch/job", "-1");
  CHECK(quota() == 0);
  limit_version_1("cg/cpu,cpuacct/batch", "400000");
  CHECK(quota() == 4);
}

TEST_CASE_FIXTURE(machine, "a container may see only its own group, mounted anywhere") {
  mount("32 21 0:28 /docker/abc /my\\040groups ro - cgroup cgroup rw,cpu\n");
  limit_version_1("my groups", "200000");
  join("4:cpu:/docker/abc\n");
  CHECK(quota() == 2);
  join("4:cpu:/docker/abcdef\n");
  CHECK(quota() == 0);
}

TEST_CASE_FIXTURE(machine, "a program outside the groups that it can see has no known quota") {
  mount_version_2();
  join("0::/../elsewhere\n");
  write("sys/fs/cgroup/cpu.max", "100000 100000\n");
  CHECK(quota() == 0);
}

TEST_CASE_FIXTURE(machine, "files that are missing or make no sense give no quota") {
  CHECK(quota() == 0);
  mount_version_2();
  for (const char* groups : {"0::/\n", "0::no-slash\n", "0:\n", ""}) {
    join(groups);
    for (const char* limit : {"", "100000", "100000 0", "lots"}) {
      write("sys/fs/cgroup/cpu.max", limit);
      CHECK(quota() == 0);
    }
  }
}

}  // namespace
}  // namespace tryst::test
