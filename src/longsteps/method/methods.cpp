#include "longsteps/method/methods.hpp"

#include <array>

#include "longsteps/method/momentum.hpp"
#include "longsteps/method/self_tuning.hpp"

namespace longsteps {

std::span<const MethodRow> method_rows() {
  using namespace momentum;
  static constexpr std::array kRows{
      MethodRow{.name = "nesterov",
                .start = start_nesterov,
                .guarantees = nesterov_guarantees,
                .guarantee = "gap at every step; FISTA with a prox",
                .source = "Nesterov 1983; Beck and Teboulle 2009"},
      MethodRow{.name = "nesterov-restart",
                .start = start_nesterov_with_restarts,
                .linear = false,
                .source = "O'Donoghue and Candes 2015"},
      MethodRow{.name = "ogm",
                .start = start_ogm,
                .guarantees = ogm_guarantees,
                .anytime = false,
                .for_a_prox = "optista",
                .guarantee = "gap 1/(2 t_N^2)",
                .source = "Kim and Fessler 2016"},
      MethodRow{.name = "ogm-g",
                .criterion = Criterion::grad,
                .start = start_ogm_g,
                .guarantees = ogm_g_guarantees,
                .anytime = false,
                .for_a_prox = "optista",
                .guarantee = "grad 2/t_N^2",
                .source = "Kim and Fessler 2021"},
      MethodRow{.name = "optista",
                .start = start_optista,
                .guarantees = optista_guarantees,
                .anytime = false,
                .guarantee = "gap with a prox (optimal)",
                .source = "Jang, Das Gupta and Ryu"},
      MethodRow{.name = "item",
                .criterion = Criterion::dist,
                .start = start_item,
                .guarantees = item_guarantees,
                .needs_kappa = true,
                .guarantee = "dist, given kappa; also with a prox",
                .source = "Taylor and Drori; with a prox, arXiv:2605.22929"},
      MethodRow{.name = "adaptive",
                .start = start_adaptive,
                .linear = false,
                .needs_L = false,
                .guarantee = "none; f never rises",
                .source = "This project, on the silver steps"},
      MethodRow{.name = "bb",
                .start = start_barzilai_borwein,
                .linear = false,
                .needs_L = false,
                .source = "Barzilai and Borwein 1988; Frassoldati, Zanghirati and Zanni 2008"},
      MethodRow{.name = "lbfgs",
                .start = start_lbfgs,
                .linear = false,
                .needs_L = false,
                .for_a_prox = "bb",
                .source = "Liu and Nocedal 1989"},
  };
  return kRows;
}

}  // namespace longsteps
