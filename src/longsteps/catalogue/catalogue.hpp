#pragma once

// Every schedule and method. It is a template so that `--digits` and `verify` can build the same
// steps in high precision; other code reads it through `catalogue()`.

#include <array>

#include "longsteps/catalogue/lineups.hpp"
#include "longsteps/method/momentum.hpp"
#include "longsteps/method/row.hpp"
#include "longsteps/method/self_tuning.hpp"
#include "longsteps/schedule/chebyshev.hpp"
#include "longsteps/schedule/families.hpp"

namespace longsteps {

inline constexpr std::string_view kPaper =
    "Grimmer, Shu and Wang, INFORMS J. Optim. 2025 (arXiv:2403.14045)";
inline constexpr std::string_view kJoins =
    "Grimmer, Shu and Wang, Math. Oper. Res. 2025; Zhang and Jiang, SIAM J. Optim. 2026";
inline constexpr std::string_view kOwn = "This project (docs/theory.md); not peer reviewed";
inline constexpr std::string_view kConstantStep =
    "Drori and Teboulle 2014; Taylor, Hendrickx and Glineur 2017";
inline constexpr std::string_view kChebyshev =
    "Young 1953; in the order of Lebedev and Finogenov 1971";
inline constexpr Traits kSelfTuning = kTunesItself | kComparesValues | kNonlinear | kAnytime;
inline constexpr Assumptions kAnyKappa{.kappa = 1};
inline constexpr Assumptions kAQuadratic{.quadratic = true};

/// Where two schedules have the same guarantee, the earlier one is chosen.
// clang-format off
template <class T>
inline constexpr auto kCatalogue = std::to_array<RowOf<T>>({
    {"right", {families::paper<T, Kind::f>, kLevels}, Criterion::gap, {}, {0, 0}, "gap 1/(2 r_k)",
     kPaper},
    {"left", {families::paper<T, Kind::g>, kLevels}, Criterion::grad, {}, {4, 1}, "grad 2/r_k",
     kPaper},
    {"right-left", {families::right_left<T>, kTwoHalves}, Criterion::grad_dist, {}, {5, 1},
     "grad-dist 1/r_k^2", kPaper},
    {"silver", {families::obs_s<T>, kLevels}, Criterion::gap, {}, {9, 0}, "gap, grad, grad-dist",
     "Altschuler and Parrilo, Math. Program. 2025"},
    {"obs-f", {families::obs<T, Kind::f>}, Criterion::gap, {}, {3, 0}, "gap (best known)", kJoins},
    {"obs-g", {families::obs<T, Kind::g>}, Criterion::grad, {}, {3, 1}, "grad (best known)",
     kJoins},
    {"obs-s", {families::obs_s<T>}, Criterion::gap, {}, {7, 1}, "gap, grad, grad-dist (best known)",
     kJoins},
    {"obs-prox", {families::obs_prox<T>}, Criterion::gap, kForProx, {0, 1},
     "gap, grad-dist with a prox", kOwn},
    {"strong-gap", {families::strong<T, Kind::f>}, Criterion::gap, kSpecialist,
     {9, 1}, "gap, given kappa (best known)", kOwn, kAnyKappa},
    {"strong-grad", {families::strong<T, Kind::g>}, Criterion::grad, kSpecialist,
     {4, 2}, "grad, given kappa (best known)", kOwn, kAnyKappa},
    {"strong-grad-dist", {families::strong<T, Kind::s>}, Criterion::grad_dist,
     kSpecialist, {1, 3}, "grad-dist, given kappa (best known)", kOwn, kAnyKappa},
    {"strong-dist", {families::strong<T, Kind::dist>}, Criterion::dist, kSpecialist,
     {3, 2}, "dist, given kappa (best known)", kOwn, kAnyKappa},
    {"strong-gap-ratio", {families::strong<T, Kind::ratio>}, Criterion::gap_ratio,
     kSpecialist, {7, 2}, "gap-ratio, given kappa (best known)", kOwn, kAnyKappa},
    {"silver-strong", {families::silver_strong<T>}, Criterion::dist, {}, {5, 2},
     "dist, given kappa", "Altschuler and Parrilo, J. ACM 2025", kAnyKappa},
    {"anytime", {families::anytime<T>, kAnyLength, families::anytime_block_end}, Criterion::gap, {},
     {0, 2}, "gap, grad, grad-dist at block ends", "Zhang, Lee, Du and Chen, COLT 2025"},
    {"teboulle-vaisbourd", {families::teboulle_vaisbourd<T>}, Criterion::gap, kAnytime, {2, 2},
     "gap, grad, grad-dist at every step", "Teboulle and Vaisbourd 2023"},
    {"constant", {families::constant<T>}, Criterion::gap, kTakesH | kAnytime, {1, 0},
     "gap, grad at every step", kConstantStep},
    {"best-constant", {families::best_constant<T>}, Criterion::gap, {}, {1, 1},
     "gap, grad at every step", kConstantStep},
    {"fastest-constant", {families::fastest_constant<T>}, Criterion::dist, kAnytime, {1, 2},
     "dist, gap-ratio at every step, given kappa", kConstantStep, kAnyKappa},
    {"straightforward", {families::straightforward<T>, kNextLevel}, Criterion::gap, {}, {0, 3},
     "none at a finite length", kPaper},
    {"prox-f", {families::prox_f<T>}, Criterion::gap, kForProx, {7, 3},
     "gap with a prox (best known formula)", kOwn},
    {"prox-s", {families::prox_s<T>}, Criterion::grad_dist, kSpecialist | kForProx, {6, 1},
     "grad-dist with a prox, given kappa", kOwn, kAnyKappa},
    {"chebyshev-gap", {families::chebyshev<T, Criterion::gap>}, Criterion::gap, {},
     {5, 3}, "quadratics: gap, grad (optimal)", kChebyshev, kAQuadratic},
    {"chebyshev-grad-dist", {families::chebyshev<T, Criterion::grad_dist>}, Criterion::grad_dist,
     {}, {9, 3}, "quadratics: grad-dist (optimal), gap", kChebyshev, kAQuadratic},
    {"chebyshev-dist", {families::chebyshev<T, Criterion::dist>}, Criterion::dist,
     {}, {4, 3}, "quadratics, given kappa: dist (optimal)", kChebyshev,
     {.kappa = 1, .quadratic = true}},
    {"nesterov", {.rows = nesterov_rows, .guarantees = nesterov_guarantees}, Criterion::gap,
     kAnytime, {2, 0}, "gap at every step; FISTA with a prox",
     "Nesterov 1983; Beck and Teboulle 2009"},
    {"nesterov-restart", {.rows = restarted_nesterov_rows}, Criterion::gap,
     kAnytime | kNonlinear, {4, 0}, "none", "O'Donoghue and Candes 2015"},
    {"ogm", {.rows = ogm_rows, .guarantees = ogm_guarantees, .for_a_prox = "optista"},
     Criterion::gap, {}, {8, 0}, "gap 1/(2 t_N^2)", "Kim and Fessler 2016"},
    {"ogm-g", {.rows = ogm_g_rows, .guarantees = ogm_g_guarantees, .for_a_prox = "optista"},
     Criterion::grad, {}, {8, 1}, "grad 2/t_N^2", "Kim and Fessler 2021"},
    {"optista", {.rows = optista_rows, .guarantees = optista_guarantees}, Criterion::gap, {},
     {8, 2}, "gap with a prox (optimal)", "Jang, Das Gupta and Ryu, arXiv:2305.15704"},
    {"item", {.rows = item_rows, .guarantees = item_guarantees}, Criterion::dist,
     kAnytime, {2, 1}, "dist, given kappa; also with a prox",
     "Taylor and Drori, Math. Program.; with a prox, Upadhyaya et al., arXiv:2605.22929",
     kAnyKappa},
    {"chebyshev-iteration",
     {.rows = chebyshev_iteration_rows, .guarantees = chebyshev_iteration_guarantees},
     Criterion::dist, kAnytime, {2, 3}, "those of chebyshev-dist, at every step",
     "Golub and Varga 1961", {.kappa = 1, .quadratic = true}},
    {"brakhage", {.rows = brakhage_rows}, Criterion::gap, kAnytime, {6, 3},
     "quadratics: none is reported", "Brakhage 1987", kAQuadratic},
    {"adaptive", {.start = start_adaptive}, Criterion::gap, kSelfTuning, {6, 0},
     "none; f never rises", "This project, on the silver steps"},
    {"bb", {.start = start_barzilai_borwein}, Criterion::gap, kSelfTuning, {5, 0}, "none",
     "Barzilai and Borwein 1988; Frassoldati, Zanghirati and Zanni 2008"},
    {"lbfgs", {.start = start_lbfgs, .for_a_prox = "bb"}, Criterion::gap, kSelfTuning, {7, 0},
     "none", "Liu and Nocedal 1989"},
    {"cg", {.start = start_conjugate_gradients, .for_a_prox = "bb"}, Criterion::gap,
     kTunesItself | kNonlinear | kAnytime, {8, 3}, "quadratics: none is reported",
     "Hestenes and Stiefel 1952", kAQuadratic},
    {"growing-passes", {.pass = growing_pass}, Criterion::gap, kAnytime | kNonlinear, {3, 3},
     "none; needs no length or kappa", "This project, on the best schedule for the class"},
});
// clang-format on

}  // namespace longsteps
