#include "longsteps/certify/explain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "longsteps/certify/relaxation.hpp"
#include "longsteps/certify/simple_cases.hpp"
#include "longsteps/certify/worst_case.hpp"
#include "longsteps/core/blas.hpp"

namespace longsteps {
namespace {

using Point = Explanation::Point;

constexpr double kMatters = 1e-6;
constexpr double kAttains = 2e-6;
constexpr int kSamples = 400;

Pair pair_of(const Multiplier& one, bool of_prox, const Geometry& geometry) {
  const auto node = [&](int i) -> std::size_t {
    return i == kStar ? geometry.star() : of_prox ? geometry.prox_node(i) : i;
  };
  return {node(one.i), node(one.j)};
}

double share_of(const Multiplier& one, bool of_prox, const Geometry& geometry, double factor) {
  const double size = geometry.size_of(pair_of(one, of_prox, geometry));
  return one.value * (size > 0 ? size : 1) / factor;  // Two points that coincide have no size.
}

/// An interior-point solver leaves a residue on inequalities that the proof does not need. So solve
/// again with only the large ones, and keep the fewest that give the same factor.
Certificate purified(const Certificate& certificate, const Geometry& geometry) {
  constexpr std::size_t kMostPairs = 600;
  for (const double least : {1e-2, 1e-3, 1e-4, 1e-5}) {
    std::vector<Pair> pairs;
    for (const bool of_prox : {false, true}) {
      for (const Multiplier& one :
           of_prox ? certificate.prox_multipliers : certificate.multipliers) {
        if (share_of(one, of_prox, geometry, certificate.factor) >= least)
          pairs.push_back(pair_of(one, of_prox, geometry));
      }
    }
    for (std::size_t j = 0; geometry.has({j, j}); ++j) pairs.push_back({j, j});
    if (pairs.size() > kMostPairs) break;
    Relaxation relaxation(geometry, bare_program(geometry), pairs);
    std::optional<Certificate> best;
    while (!relaxation.within(1e-13) && relaxation.step()) {
      if (relaxation.within(kAttains / 10)) best = certificate_from(relaxation, geometry);
    }
    if (best && std::abs(best->factor - certificate.factor) <= kAttains * certificate.factor)
      return *best;
  }
  return certificate;
}

void keep_multipliers_that_matter(const Certificate& whole, const Geometry& geometry,
                                  Explanation& found) {
  const bool repeats_a_point = std::ranges::count(whole.setting.steps, 0.0) > 0;
  const Certificate certificate = repeats_a_point ? whole : purified(whole, geometry);
  found.left_out =
      whole.multipliers.size() + whole.prox_multipliers.size() + whole.error_multipliers.size();
  const auto keep = [&](const Multiplier& one, bool of_prox, std::vector<Multiplier>& kept) {
    if (share_of(one, of_prox, geometry, certificate.factor) < kMatters) return;
    kept.push_back(one);
    --found.left_out;
  };
  for (const Multiplier& one : certificate.multipliers) keep(one, false, found.multipliers);
  for (const Multiplier& one : certificate.prox_multipliers)
    keep(one, true, found.prox_multipliers);
  for (int j = 0; j < std::ssize(certificate.error_multipliers); ++j)
    keep({j, j, certificate.error_multipliers[j]}, false, found.error_multipliers);
  for (auto* kept : {&found.multipliers, &found.prox_multipliers})
    std::ranges::sort(*kept, {}, [](const Multiplier& one) { return std::pair(one.i, one.j); });
}

bool is_quadratic(const TestFunction& function) {
  return std::isinf(function.eta) || function.weight == 0;
}

bool alike(const TestFunction& a, const TestFunction& b) {
  return is_quadratic(a) == is_quadratic(b) && std::abs(a.weight - b.weight) < 1e-3 &&
         (a.kink > 0) == (b.kink > 0);
}

double value_of(const TestFunction& function, double q, double x) {
  const double slope = std::clamp(x, -function.eta, function.eta);
  return q * x * x / 2 + (1 - q) * function.weight * slope * (x - slope / 2) +
         function.kink * std::abs(x);
}

template <class Function>
void draw(const Function& f, const std::vector<double>& iterates, double margin,
          Explanation& found) {
  const double low = std::min(0.0, std::ranges::min(iterates));
  const double high = std::max(0.0, std::ranges::max(iterates));
  for (int i = 0; i <= kSamples; ++i) {
    const double x = std::lerp(low, high, -margin + (1 + 2 * margin) * i / kSamples);
    found.graph.push_back({x, f(x)});
  }
  for (const double x : iterates) found.iterates.push_back({x, f(x)});
}

void find_simple_functions(const WorstCase& worst, const SimpleCases& simple, Explanation& found) {
  for (const TestFunction& function : simple.extremal) {
    const std::optional<Witness> witness = witness_from(worst.setting, function);
    if (!witness || witness->ratio < worst.upper.value_or(INFINITY) * (1 - kAttains)) continue;
    std::vector<double> iterates;
    for (const std::vector<double>& point : witness->points) iterates.push_back(point[0]);
    const bool stays_quadratic = !is_quadratic(function) && function.eta >= 1 - 1e-3;
    const auto known = [&](const TestFunction& other) {
      return alike(other, function) || (stays_quadratic && other.weight == 1);
    };
    if (std::ranges::any_of(found.worst_functions, known)) continue;
    found.worst_functions.push_back(function);
    // Of two, the Huber function shows more: on a quadratic the iterates only jump about.
    found.graph.clear();
    found.iterates.clear();
    draw([&](double x) { return value_of(function, worst.setting.q(), x); }, iterates, 0.08, found);
  }
}

struct Sample {
  double x;
  double value;
  double slope;
};

/// Between two samples the gradient may bend as late as possible, or as early. The mixture of the
/// two that has the right area is in the class.
double between(const Sample& a, const Sample& b, double q, double x) {
  const double width = b.x - a.x;
  const double steep = std::clamp((b.slope - a.slope - q * width) / (1 - q), 0.0, width);
  const auto rise = [&](double from, double t) {
    const double ramp = std::clamp(t - from, 0.0, steep);
    return a.slope * t + q * t * t / 2 + (1 - q) * ramp * (t - from - ramp / 2);
  };
  const double least = rise(width - steep, width);
  const double room = rise(0, width) - least;
  const double share = room > 0 ? std::clamp((b.value - a.value - least) / room, 0.0, 1.0) : 0;
  return a.value + std::lerp(rise(width - steep, x - a.x), rise(0, x - a.x), share);
}

/// Draws the solver's witness, if its points and gradients lie along one line.
void draw_witness(const Witness& witness, double q, Explanation& found) {
  const std::vector<double>& line = witness.gradients[0];
  const double length = sdp::norm(line);
  std::vector<Sample> samples{{0, 0, 0}};
  std::vector<double> iterates;
  for (std::size_t i = 0; i < witness.points.size(); ++i) {
    iterates.push_back(sdp::dot(witness.points[i], line) / length);
    samples.push_back(
        {iterates[i], witness.values[i], sdp::dot(witness.gradients[i], line) / length});
    if (!(sdp::norm(witness.points[i]) - std::abs(iterates[i]) <= 1e-4 * std::abs(iterates[0]) &&
          sdp::norm(witness.gradients[i]) - std::abs(samples.back().slope) <= 1e-4 * length))
      return;
  }
  std::ranges::sort(samples, {}, &Sample::x);
  const auto f = [&](double x) {
    const auto next =
        std::ranges::lower_bound(samples.begin() + 1, samples.end() - 1, x, {}, &Sample::x);
    return between(*std::prev(next), *next, q, x);
  };
  draw(f, iterates, 0, found);
}

}  // namespace

Explanation explain(const WorstCase& worst) {
  const Setting& setting = worst.setting;
  const BlasThreads one(1);
  const SimpleCases simple = try_simple_cases(setting);
  Explanation found;
  if (worst.certificate && setting.assumes.kappa != 1)
    keep_multipliers_that_matter(*worst.certificate, Geometry(setting, simple.scales), found);
  find_simple_functions(worst, simple, found);
  if (found.graph.empty() && worst.witness && worst.status == SearchStatus::solved &&
      !setting.assumes.prox && setting.q() < 1)
    draw_witness(*worst.witness, setting.q(), found);
  return found;
}

std::string_view kind_of(const TestFunction& function) {
  return is_quadratic(function) ? "quadratic" : "huber";
}

std::string describe(const TestFunction& function, const Setting& setting) {
  const double q = setting.q();
  const double curvature = q + (1 - q) * function.weight;
  std::string text = curvature == 0   ? "f = 0"
                     : curvature == 1 ? "the quadratic x^2/2"
                                      : fmt::format("the quadratic {:.7g} x^2/2", curvature);
  if (!is_quadratic(function)) {
    text = fmt::format("the Huber function that is x^2/2 up to |x| = {:.7g}, and beyond that {}",
                       function.eta, q > 0 ? "has the curvature 1/kappa" : "linear");
  }
  if (function.kink > 0) text += fmt::format(", with r = {:.7g} |x|", function.kink);
  if (function.error != 0)
    text += fmt::format(", with every gradient as {} as allowed",
                        function.error > 0 ? "long" : "short");
  return text + ", from x_0 = 1";
}

}  // namespace longsteps
