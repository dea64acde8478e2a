#include "longsteps/core/limits.hpp"

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <map>

namespace longsteps::test {
namespace {

ContainerLimits limits_under(const std::map<std::string, std::string>& files) {
  std::string root = testing::TempDir() + "cgroup-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  for (const auto& [name, text] : files) {
    const std::filesystem::path path =
        std::filesystem::path(root) / (name.empty() ? "proc/self/cgroup" : "sys/fs/cgroup/" + name);
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  const ContainerLimits limits = container_limits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(ContainerLimits, TheTightestGroupCounts) {
  const ContainerLimits limits = limits_under({{"", "0::/a/b"},
                                               {"a/memory.max", "1000"},
                                               {"a/b/memory.max", "2000"},
                                               {"a/cpu.max", "max 100000"},
                                               {"a/b/cpu.max", "150000 100000"},
                                               {"other/memory.max", "1"}});
  EXPECT_EQ(limits.bytes, 1000);
  EXPECT_EQ(limits.cpus, 1.5);
}

TEST(ContainerLimits, VersionOneIsReadWhereOnlyItsRootIsMounted) {
  const ContainerLimits limits = limits_under({{"", "4:memory:/docker/x\n3:cpu,cpuacct:/docker/x"},
                                               {"memory/memory.limit_in_bytes", "5000"},
                                               {"cpu,cpuacct/cpu.cfs_quota_us", "50000"},
                                               {"cpu,cpuacct/cpu.cfs_period_us", "100000"}});
  EXPECT_EQ(limits.bytes, 5000);
  EXPECT_EQ(limits.cpus, 0.5);
}

TEST(ContainerLimits, MayBeAbsent) {
  const ContainerLimits limits = limits_under({{"", "0::/\n3:cpu:/"},
                                               {"memory.max", "max"},
                                               {"cpu/cpu.cfs_quota_us", "-1"},
                                               {"cpu/cpu.cfs_period_us", "100000"}});
  EXPECT_FALSE(limits.bytes || limits.cpus);
}

}  // namespace
}  // namespace longsteps::test
