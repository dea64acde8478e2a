#include "io/table/table.hpp"

#include "io/table/prepare.hpp"
#include "io/text/number.hpp"
#include "support/checks.hpp"

namespace longsteps::test {
namespace {

using namespace io;
using Rows = std::vector<std::vector<double>>;

Table table_of(const std::string& text, const TableOptions& options = {}) {
  return read_table(open_bytes(text, "file"), options);
}

/// Each row's features, and then its target.
Rows rows_in(const std::string& text, const TableOptions& options = {}) {
  const Table table = table_of(text, options);
  Rows rows(table.targets.size(), std::vector<double>(table.schema.features()));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    table.features.for_each(i, [&](std::size_t j, double value) { rows[i].at(j) = value; });
    rows[i].push_back(table.targets[i]);
  }
  return rows;
}

auto reading(const std::string& text, const TableOptions& options = {}) {
  return [=] { table_of(text, options); };
}

TEST(Table, OneTableInManySpellings) {
  for (const char* text : {
           "1.5,-2,1\n0,1250.25,0\n",
           "a,b,y\r\n1.5,-2,1\r\n0,1250.25,0",
           "a,b,y\r1.5,-2,1\r0,1250.25,0\r",
           "\xEF\xBB\xBF\"a\",\"b\",\"y\"\n\"1.5\",\"-2\",\"1\"\n\"0\",\"1,250.25\",\"0\"\n",
           "a;b;y\n1,5;-2;1\n0;1.250,25;0\n",
           "sep=;\na;b;y\n1,5;-2;1\n0;1 250,25;0\n",
           "a\tb\ty\n1.5\t-2\t1\n0\t1250.25\t0\n",
           "  1.5   -2.0e0  1\n  0  +1.25025E+03  0\n",
           "a|b|y\n1.5|-2|1\n0|1250.25|0\n",
           "Trial results,,,,\n,,,,\na,b,y,,\n1.5,-2,1,,\n,,,,\n0,1250.25,0,,\n,,,,\n",
           "# exported\n\na,b,y\n# first\n1.5,-2,1\n\n0,1250.25,0\n\x1A",
           "# a b y\n1.5 -2 1\n0 1250.25 0\n",
           ",a,b,y\n0,1.5,-2,1\n1,0,1250.25,0\n",
           "\"\",\"a\",\"b\",\"y\"\n\"1\",1.5,-2,1\n\"2\",0,1250.25,0\n",
           ",a,b,y\n17,1.5,-2,1\n4,0,1250.25,0\n",
           "1,5 -2 1\n0,0 1250,25 0\n",
           "a,b,y\nkg,m,flag\n1.5,-2,1\n0,1250.25,0\n",
           "a,b,y\n1.5,-2,1\na,b,y\n0,1250.25,0\n",
           "\"a\" \"b\" \"y\"\n\"1\" 1.5 -2 1\n\"2\" 0 1250.25 0\n",
           "\"a, or\nnot\",\"b \"\"x\"\"\",y\n150%,(2),TRUE\n0,\"$1,250.25\",FALSE\n",
           "Gr\u00F6\u00DFe;b;y\n1,5;\u20132;1\n0;1250,25;0\n",
           "+1 1:1.5 2:-2\n0 2:1250.25\n",
           "a,b,y\nm/s2,kg,1\n1.5,-2,1\n0,1250.25,0\n",
           "a,b,y\n-,-,-\n1.5,-2,1\n0,1250.25,0\n",
           "a,b,y\n%,,-\n1.5,-2,1\n0,1250.25,0\n",
           ("% note\n@RELATION r\n@attribute 'a b' real\n@attribute b real\n@attribute y "
            "{0,1}\n@data\n1.5, -2,'1'\n%\n0 1250.25 0\n"),
           "1 0:1.5 1:-2\n0 1:1250.25\n",
           "# rows\n1 qid:3 2:-2\t1:+1.5 # one\r\n\r\n0 qid:3 1:0 2:1250.25 ",
       }) {
    SCOPED_TRACE(text);
    EXPECT_EQ(rows_in(text), (Rows{{1.5, -2, 1}, {0, 1250.25, 0}}));
  }
}

TEST(Table, LibsvmRowsMayHaveNoFeatures) {
  EXPECT_EQ(rows_in("1\n2 2:3\n3\n"), (Rows{{0, 0, 1}, {0, 3, 2}, {0, 0, 3}}));
}

TEST(Table, MemoryFollowsTheNonZeros) {
  const Table table = table_of("1 5:1\n2 2000000000:1\n");
  EXPECT_EQ(table.schema.nominal_cols, 2000000000U);
  EXPECT_EQ(table.features.cols(), 2U);
  EXPECT_EQ(table.schema.name(1), "2000000000");
}

TEST(Table, ThePositiveClassDoesNotDependOnOrderOrSpelling) {
  const TableOptions classify{.classify = true};
  for (const char* text : {"1,yes\n2,No\n3, YES\n", "1,10\n2,9\n3,1e1\n", "1,+1\n2,-1\n3,1.0\n"})
    EXPECT_EQ(rows_in(text, classify), (Rows{{1, 1}, {2, -1}, {3, 1}})) << text;
  EXPECT_EQ(rows_in("1,No\n2,yes\n", classify), (Rows{{1, -1}, {2, 1}}));
  EXPECT_EQ(rows_in("x,y\n1,a\n2,b\n3,c\n", {.classify = true, .positive = "B"}),
            (Rows{{1, -1}, {2, 1}, {3, -1}}));
}

TEST(Table, FlagsChooseColumnsAndRows) {
  const std::string text = "y,city,a,b\n1,Oslo,2,3\n4,Rome,NA,6\n7,,8,9\n";
  EXPECT_EQ(rows_in(text, {.label = "y", .drop = {"city"}, .drop_missing = true}),
            (Rows{{2, 3, 1}, {8, 9, 7}}));
  EXPECT_EQ(rows_in(text, {.label = "1", .drop = {"2", "a"}}), (Rows{{3, 1}, {6, 4}, {9, 7}}));
  EXPECT_TRUE(refused(reading(text, {.label = "yy"}), {"--label", "y"}));
  EXPECT_TRUE(refused(reading(text, {.drop = {"9"}}), {"--drop"}));
}

TEST(Table, AmbiguityNamesTheFlagThatSettlesIt) {
  const std::string marks = "a;y\n1.234;1\n2.500;2\n";
  EXPECT_TRUE(refused(reading(marks), {"line 2", "1.234", "--decimal"}));
  EXPECT_EQ(rows_in(marks, {.layout = {.decimal = ','}}), (Rows{{1234, 1}, {2500, 2}}));
  EXPECT_EQ(rows_in(marks, {.layout = {.decimal = '.'}}), (Rows{{1.234, 1}, {2.5, 2}}));
  const std::string counting = "0,1,2\n0.5,1.5,1\n";
  EXPECT_TRUE(refused(reading(counting), {"line 1", "--header", "--no-header"}));
  EXPECT_EQ(rows_in(counting, {.layout = {.header = true}}).size(), 1U);
  EXPECT_EQ(rows_in(counting, {.layout = {.header = false}}).size(), 2U);
}

TEST(Table, FaultsAreNamedWithTheirLine) {
  EXPECT_TRUE(refused(reading("a,y\n1,2\n\"3,4\n"), {"line 3", "quote"}));
  EXPECT_TRUE(refused(reading("a,y\n1,2\n1e999,4\n"), {"line 3", "not finite"}));
  EXPECT_TRUE(refused(reading("a,y\n1,2\n3,4\n5,6,7\n"), {"line 4", "3 fields, not 2"}));
  EXPECT_TRUE(refused(reading("1,?,3\n4,5,6\n7,8,9\n"), {"line 1", "--drop-missing"}));
  EXPECT_TRUE(
      refused(reading("n,a,y\nx,1,2\nTotal,1,2\n", {.drop = {"n"}}), {"line 3", "summary"}));
  EXPECT_TRUE(refused(reading("1 1:2\n1 1:2 3\n"), {"line 2", "index:value"}));
  EXPECT_TRUE(refused(reading("1 1:2\n1 -1:2\n"), {"line 2", "index"}));
  EXPECT_TRUE(refused(reading("1 1:2\n1,2 1:2\n"), {"line 2", "one label"}));
  EXPECT_TRUE(
      refused(reading("a,b,y\n<1,<2,low\n3,1,high\n4,2,low\n", {.classify = true}), {"line 2"}));
  for (const std::string error : {"#WERT!", "#SPILL!", "#NV", "#####"})
    EXPECT_TRUE(refused(reading("a,y\n1,2\n" + error + ",3\n4,5\n"), {"line 3", error}));
  EXPECT_TRUE(refused(reading("2019,2020,2021\n0.5,1.5,1\n"), {"--header"}));
  EXPECT_TRUE(refused(reading("a,b\n"), {"no rows"}));
  EXPECT_TRUE(refused(reading(std::string("PK\3\4\0\0", 6)), {"CSV"}));
}

TEST(Table, WhatMayBeMisreadIsRefused) {
  const std::string rows = "a,b,y\n1,2,0\n3,5,1\n2,7,0\n4,1,1\n";
  EXPECT_TRUE(table_of(rows + "# the end\n10,16,1\n").doubts.empty());
  EXPECT_TRUE(refused(reading(rows + "10,15,2\n"), {"line 6", "sum"}));
  EXPECT_TRUE(refused(reading("10,15,2\n" + rows.substr(6)), {"line 1", "sum"}));
  EXPECT_TRUE(refused(reading(rows + "#5,1,1\n"), {"line 6", "comment"}));
  EXPECT_EQ(table_of(rows + "# run 5, at 20 C,1\n").features.rows(), 4U);
  EXPECT_TRUE(
      refused([] { table_of("c,a,y\n#f00,1,1\nred,2,3\n", {.drop = {"c"}}); }, {"comment"}));
  EXPECT_TRUE(refused(reading("id,a,y\n#1,2,3\n#2,4,5\n"), {"no rows", "#"}));
  const Schema from_one = table_of("1 1:1 2:1\n").schema;
  EXPECT_TRUE(table_of("1 2:1\n", {.like = &from_one}).doubts.empty());
  EXPECT_TRUE(refused([&] { table_of("1 0:1 1:1\n", {.like = &from_one}); },
                      {"from 0", "--first-index 1,0"}));
}

TEST(Table, EveryLineIsAccountedFor) {
  const auto counts = [](const std::string& text) {
    const std::string summary = table_of(text, {.drop = {"1"}, .drop_missing = true}).summary;
    return summary.substr(summary.rfind("; ") + 2);
  };
  EXPECT_EQ(
      counts("Trial\n\nn,a,y\n-,kg,m\n# x\n\"p\nq\",1,2\nr,?,3\ns,4,5\nn,a,y\n"),
      "10 lines: 2 data, 1 with a missing value, 2 header, 1 title, 1 units or notes under the "
      "header, 1 comment, 1 inside quoted cells, 1 blank");
  EXPECT_EQ(counts("# x\n1 1:2 2:1\n\n2 1:3"), "4 lines: 2 data, 1 comment, 1 blank");
}

TEST(Table, ALineThatMayBeDataIsNeverSkippedInSilence) {
  EXPECT_NE(table_of("n.d.,3.5,\n1,2,3\n4,5,6\n").doubts.at(0).find("line 1"), std::string::npos);
  EXPECT_TRUE(refused(reading("a,b,y\nn.d.,3.5,\n1,2,3\n4,5,6\n"), {"line 2"}));
  EXPECT_TRUE(refused(reading("<1,<2,<3\n1,2,3\n4,5,6\n"), {"line 1", "--header"}));
  EXPECT_EQ(rows_in("# a,y\n1,2\n3,4\n", {.layout = {.header = true}}).size(), 2U);
}

TEST(Table, CategoriesAreEncodedOnlyWhenAsked) {
  const std::string text = "u,n,v,y\nb,1,p,1\na,2,p,2\nc,?,q,3\n";
  EXPECT_TRUE(refused(reading(text), {"columns u, v", "--categorical", "--drop"}));
  EXPECT_EQ(rows_in(text, {.drop_missing = true, .categorical = {"auto"}}),
            (Rows{{0, 1, 1, 1, 1}, {1, 0, 2, 1, 2}}));
  EXPECT_EQ(rows_in("a,e\nb,p\na,p\n",
                    {.classify = true, .layout = {.categories = true}, .categorical = {"auto"}}),
            (Rows{{1, 0, -1}, {0, 1, 1}, {1, 0, 1}}));
  std::string ids = "id,y\n";
  for (int i = 0; i <= 1000; ++i) ids += std::to_string(i) + "x,1\n";
  EXPECT_TRUE(refused(reading(ids, {.categorical = {"id"}}), {"1000 values", "--drop"}));
}

TEST(Numbers, ThoseOfFromCharsAreMended) {
  EXPECT_EQ(parse_number("+1"), 1);
  EXPECT_EQ(parse_number("1e-999"), 0);
  EXPECT_EQ(parse_number("010"), 10);
  for (const char* text : {"", "+", "+-1", "5x", "0x10", "1 ", "1,5"})
    EXPECT_FALSE(parse_number(text)) << text;
}

TEST(Prepare, WeightsReturnToTheOriginalColumns) {
  const Prepared prepared = prepare(table_of("a,b,y\n1,10,0\n3,50,1\n"), true, true);
  const std::vector<double> w{0.5, -2, 7};
  // The columns become (a - 2) / 1 and (b - 30) / 20.
  EXPECT_DOUBLE_EQ(prepared.data->features.dot(0, w), -0.5 + 2 + 7);
  const Weights saved = prepared.scaling.to_original(w);
  EXPECT_DOUBLE_EQ(saved.features.at(0), 0.5);
  EXPECT_DOUBLE_EQ(saved.features.at(1), -0.1);
  EXPECT_DOUBLE_EQ(saved.intercept.value_or(0), 7 - 1 + 3);
  const std::vector<double> back = prepared.scaling.from_original(saved);
  for (std::size_t j = 0; j < w.size(); ++j) EXPECT_DOUBLE_EQ(back.at(j), w[j]);
}

TEST(Prepare, LibsvmIsScaledButNotCentred) {
  const Prepared prepared = prepare(table_of("1 1:1\n0 1:7\n"), true, false);
  EXPECT_DOUBLE_EQ(prepared.data->features.dot(0, std::vector{1.0}), 0.2);
}

}  // namespace
}  // namespace longsteps::test
