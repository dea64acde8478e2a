#include "longsteps/design/design.hpp"

#include <algorithm>

#include "longsteps/certify/certify.hpp"
#include "longsteps/proof/checker.hpp"
#include "support/checks.hpp"
#include "support/reference.hpp"

namespace longsteps::test {
namespace {

Certificate proof_of(const Design& design) { return design.certificate.value_or(Certificate{}); }

Design designed(DesignRequest request, const SearchOptions& options = {}) {
  request.search = options;
  Design result = design(request);
  const std::vector<double> steps = proof_of(result).setting.steps;
  EXPECT_EQ(steps.size(), request.n);
  EXPECT_TRUE(std::ranges::all_of(steps, [&](double h) { return h <= request.max_step; }));
  EXPECT_TRUE(check_certificate(proof_of(result)).accepted);
  return result;
}

class Target : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Design, Target, testing::Range(0, 6));

TEST_P(Target, IsMatchedOrBeaten) {
  const ReferenceRow row = reference("design_targets").at(GetParam());
  DesignRequest request{
      row.n(), criterion_named(row.cells.at("criterion")), {row.optional("kappa")}};
  request.max_step = row.optional("max_step").value_or(request.max_step);
  const Design result = designed(request);
  EXPECT_LE(proof_of(result).factor, row["found"] * (1 + 1e-5));
  const double built_in = result.built_in ? result.built_in->factor : 0;
  if (request.assumes.kappa) {
    EXPECT_TRUE(close(built_in, row["found"], 1e-5));  // What the search found has a closed form.
  } else if (const auto known = row.optional("known")) {
    EXPECT_TRUE(close(built_in, *known, 1e-6));
  } else {
    // Under the cap the best is teboulle-vaisbourd, whose steps stay below 2.
    const auto baselines = reference("baselines");
    const auto same = std::ranges::find(baselines, row.n(), &ReferenceRow::n);
    ASSERT_NE(same, baselines.end());
    EXPECT_TRUE(close(
        built_in, std::min((*same)["teboulle_vaisbourd_gap"], (*same)["best_constant_gap"]), 1e-9));
  }
  EXPECT_LE(proof_of(result).factor, built_in * (1 + 1e-7));
}

TEST(Design, FindsThePublishedOptimaWithNoKnownStart) {
  for (const auto& row : reference("bnb_gaps")) {
    if (row.n() > 5) continue;
    const Design result = designed({.n = row.n(), .known_starts = false});
    EXPECT_TRUE(close(proof_of(result).factor, row["gap"], 1e-5)) << row.n();
  }
}

TEST(Design, BeatsEveryTreeWithAProx) {
  // Found by another implementation.
  for (const auto& [n, found] : {std::pair(2U, 0.076917), {3U, 0.047832}, {4U, 0.033379}})
    EXPECT_LE(proof_of(designed({.n = n, .assumes = {.prox = true}})).factor, found + 1e-6) << n;
}

TEST(Design, TheSeedFixesTheResultForAnyThreads) {
  const DesignRequest request{.n = 4, .assumes = {20}, .max_step = 2.5, .seed = 9};
  EXPECT_EQ(designed(request, {.threads = 1}).schedule.steps(),
            designed(request, {.threads = 3}).schedule.steps());
}

TEST(Design, IsNoWorseThanItsStartEvenWithNoTime) {
  const DesignRequest free{.n = 3, .criterion = Criterion::dist, .assumes = {10}};
  const Certificate best = proof_of(designed(free));
  DesignRequest hurried = free;
  hurried.start = best.setting.steps;
  const Design result = designed(hurried, {.time_limit = 1e-9});
  EXPECT_EQ(result.status, SearchStatus::time_limit);
  EXPECT_LE(proof_of(result).factor, best.factor * (1 + 1e-6));
}

TEST(Design, ShortCapsGiveConstantSteps) {
  EXPECT_TRUE(
      close(designed({.n = 3, .max_step = 0.5}).schedule.guarantees()[0].factor, 1.0 / 8, 1e-6));
  EXPECT_TRUE(close(designed({.n = 0}).schedule.guarantees()[0].factor, 0.5, 1e-6));
}

TEST(Design, BadRequestsAreRefused) {
  EXPECT_TRUE(refused([] { design({.n = kMaxDesignedSteps + 1}); }, {"64"}));
  EXPECT_TRUE(refused([] { design({.n = 3, .max_step = 0}); }, {"`max_step`"}));
  EXPECT_TRUE(refused([] { design({.n = 3, .criterion = Criterion::dist}); }, {"`kappa`"}));
}

}  // namespace
}  // namespace longsteps::test
