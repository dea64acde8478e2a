#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace longsteps {

/// What a guarantee bounds. `statement` spells each one out. The last two need strong convexity.
enum class Criterion { gap, grad, grad_dist, dist, gap_ratio };

/// Which problems are meant. With no field set: every convex f whose gradient is L-Lipschitz.
struct Assumptions {
  std::optional<double> kappa{};  ///< f is also mu-strongly convex, with L / mu at most this.
  bool prox = false;              ///< The objective is f + r, and each step ends in the prox of r.
  double gradient_error = 0;      ///< Each gradient may be wrong by this share of its norm.
  bool quadratic = false;  ///< f is quadratic, and the steps have no prox and no gradient error.

  bool operator==(const Assumptions&) const = default;
};

/// Calls visit(key, field) for each field. Every reader and writer of assumptions goes through it.
template <class MaybeConstAssumptions, class Visit>
void for_each_assumption(MaybeConstAssumptions& assumptions, Visit visit) {
  visit("kappa", assumptions.kappa);
  visit("prox", assumptions.prox);
  visit("gradient_error", assumptions.gradient_error);
  visit("quadratic", assumptions.quadratic);
}

/// Why a guarantee is believed.
enum class Evidence {
  theorem,  ///< A formula with a proof on paper, evaluated in floating point.
  proof,    ///< A certificate that the program has checked, for the steps exactly as given.
};

/// The claim that `statement(criterion)` holds with this factor for every problem of `assumes`.
struct Guarantee {
  Criterion criterion = Criterion::gap;
  double factor = 0;
  bool tight = false;  ///< A problem of the class that was asked for is known to attain it.
  Assumptions assumes{};
  Evidence evidence = Evidence::theorem;
};

/// Whether the guarantee covers a problem of which `known` is true.
bool applies(const Guarantee& guarantee, const Assumptions& known);

/// In words, such as "convex, L-smooth f with kappa at most 100".
std::string describe(const Assumptions& assumptions);

/// "theorem" or "proof".
std::string_view name_of(Evidence evidence);

/// "gap", "grad", "grad-dist", "dist" or "gap-ratio".
std::string_view name_of(Criterion criterion);

/// The inverse of `name_of`. Throws Error for an unknown name.
Criterion criterion_named(std::string_view name);

/// The inequality, such as "f(x_N) - f* <= factor * L * |x_0 - x*|^2". With a prox it has F for the
/// whole objective, and G for the gradient mapping.
std::string_view statement(Criterion criterion, bool prox = false);

/// The factor that `guarantees` gives for `criterion`, if any.
std::optional<double> factor_for(std::span<const Guarantee> guarantees, Criterion criterion);

}  // namespace longsteps
