#include <filesystem>
#include <fstream>
#include <sstream>

#include "fuzz/targets.hpp"
#include "io/files/steps_file.hpp"
#include "longsteps/core/random.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

io::StepsFile steps_in(const std::string& text) {
  return io::read_steps(io::open_bytes(text, "file"));
}

auto reading_steps(const std::string& text) {
  return [=] { steps_in(text); };
}

TEST(Steps, OneListInManySpellings) {
  for (const char* text : {
           "1.5\n2.25\n12\n",
           "1.5 2.25 12",
           "1.5, 2.25, 12",
           "1.5,2.25,\n12",
           "[1.5, 2.25, 12]",
           "h = [1.5; 2.25; 12];",
           "# mine\n1.5  # short\n\n+2.25\n1.2e1\n",
           "1,5\r\n2,25\r\n12\r\n",
           "1,5;2,25;12",
           "i,h\n0,1.5\n1,2.25\n2,12\n",
           "\xEF\xBB\xBFi;h;stepsize;;\r\n0;1,5;3;;\r\n1;2,25;4,5;;\r\n2;12;24;;\r\n;;;;\r\n",
           "\"i\",\"h\"\n\"0\",\"1,5\"\n\"1\",\"2,25\"\n\"2\",\"12\"\n",
           ",0\n0,1.5\n1,2.25\n2,12\n",
           "\"\",\"x\"\n\"1\",1.5\n\"2\",2.25\n\"3\",12\n",
           "h stepsize\n1.5 3\n2.25 4.5\n12 24\n",
           R"({"format_version": 1, "stepsizes": [3], "steps": ["1.50", "2.25", "12.0"]})",
       }) {
    SCOPED_TRACE(text);
    EXPECT_EQ(steps_in(text).steps, (std::vector{1.5, 2.25, 12.0}));
  }
}

TEST(Steps, DoubtfulFilesAreRefused) {
  EXPECT_TRUE(refused(reading_steps("i,h\n0,1.5\n2,2.5\n1,1.5\n"), {"line 3", "sort"}));
  EXPECT_TRUE(refused(reading_steps("1.5\nnan\n"), {"line 2", "finite"}));
  EXPECT_TRUE(refused(reading_steps("1.5,,2.5"), {"missing"}));
  EXPECT_TRUE(refused(reading_steps("stepsize\n0.3\n0.5\n"), {"h / L"}));
  EXPECT_TRUE(
      refused(reading_steps("i;h\n0;14.142.135.623.730.951\n1;2\n"), {"line 2", "decimal"}));
  EXPECT_TRUE(refused(reading_steps("1.5\n#####\n2\n"), {"too narrow"}));
  EXPECT_TRUE(refused(reading_steps("1,5"), {"decimal"}));
  EXPECT_TRUE(refused(reading_steps("1\n1.5 1\n1.75 1.5 1\n"), {"one row or one column"}));
  EXPECT_TRUE(refused(reading_steps("i\n0\n1\n2\n"), {"numbers the steps"}));
  EXPECT_TRUE(refused(reading_steps("1.5 2.5\n3.5 4.5\n"), {"one row or one column"}));
  EXPECT_TRUE(refused(reading_steps(R"({"format_version": 2, "steps": [1]})"), {"format_version"}));

  EXPECT_TRUE(refused(reading_steps(R"({"steps": [1], "steps": [2]})"), {"steps"}));
  EXPECT_TRUE(refused(reading_steps(R"({"steps": [1.5, 2)"), {"JSON"}));
}

TEST(Steps, LongStepsWithFewDigitsGetAWarning) {
  EXPECT_FALSE(steps_in("1.414214\n2\n1.414214\n6726.999851\n").notes.empty());
  EXPECT_TRUE(steps_in("1.4142135623730951\n6726.9998513453233\n").notes.empty());
  EXPECT_TRUE(steps_in("1.5 2.2 1.5").notes.empty());
}

/// Everything that a fuzzer starts from or has found, as it is and with a few bytes changed.
TEST(Readers, RefuseOrReadMutatedFilesButNeverBreak) {
  Random random(1);
  int accepted = 0;
  for (const char* folder : {LONGSTEPS_ROOT "/tests/samples", LONGSTEPS_ROOT "/tests/fuzz/seeds"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      if (entry.is_directory()) continue;
      std::stringstream file;
      file << std::ifstream(entry.path()).rdbuf();
      std::string bytes = file.str();
      for (int round = 0; round < 12; ++round) {
        for (const FuzzTarget& target : fuzz_targets())
          accepted += refused([&] { target.read(bytes); }, {}) ? 0 : 1;
        bytes.insert(random.below(bytes.size() + 1), 1, ",;\n\":.-e0 [#"[random.below(12)]);
      }
    }
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace longsteps::test
