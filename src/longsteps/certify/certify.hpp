#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "longsteps/certify/rounding.hpp"
#include "longsteps/certify/search.hpp"
#include "longsteps/method/tracing.hpp"
#include "longsteps/proof/witness.hpp"

namespace longsteps {

/// Give the method in exactly one way.
struct CertifyRequest {
  std::optional<std::vector<double>> steps{};  ///< Gradient descent with these steps.
  std::optional<Plan> plan{};                  ///< A schedule or a method from `make_plan`.
  std::optional<Coefficients> coefficients{};  ///< Any method with fixed steps.
  Criterion criterion = Criterion::gap;
  Assumptions assumes{};
  SearchOptions search{};
  bool every_step = false;  ///< Also bound each shorter run, within the same time limit.
};

/// The worst case of a run that is cut short after n steps.
struct Prefix {
  std::size_t n = 0;
  SearchStatus status = SearchStatus::stalled;
  std::optional<double> upper{};
  double lower = 0;
};

/// Both bounds are proved, whatever the status.
struct WorstCase {
  Setting setting{};  ///< What they are bounds for.
  SearchStatus status = SearchStatus::stalled;
  std::optional<double> upper{};
  double lower = 0;
  /// It has passed the checker. Where the search ended early, `upper` may be lower than its factor.
  std::optional<Certificate> certificate{};
  std::optional<Witness> witness{};
  std::vector<Prefix> prefixes{};  ///< With `every_step`, for n = 1..N.
  std::vector<std::string> warnings{};
  std::optional<double>
      worst_curvature{};  ///< For quadratics: t x^2 / 2 attains `lower` at this t.
  std::optional<Magnification> magnification{};  ///< For a list of steps on quadratics.
};

/// The exact worst case (Taylor, Hendrickx and Glineur, 2017) of up to 255 steps, or of
/// 20000 on quadratics. It is `solved`
/// when the bounds agree to 1e-6, or the upper one is below 1e-12. Throws Error for a bad request.
WorstCase certify(const CertifyRequest& request);

/// The request's method written out, once the request has been checked.
Setting setting_of(const CertifyRequest& request);

struct PlanRequest;
/// Internal: `make_plan`, which refuses at once what would be too long to certify.
Plan choose_certifiable(PlanRequest request);

/// The full worst-case program in sparse SDPA form, piece by piece. Its optimal value is the worst
/// case. Block 1 is the Gram matrix; block 2 holds the values, and a slack for each inequality.
void export_sdpa(const Setting& setting, const std::function<void(std::string_view)>& write);

}  // namespace longsteps
