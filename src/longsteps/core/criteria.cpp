#include "longsteps/core/criteria.hpp"

#include <algorithm>
#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/names.hpp"

namespace longsteps {

std::string_view name_of(Criterion criterion) { return info(criterion).name; }

std::string_view statement(Criterion criterion, bool prox) {
  return prox ? info(criterion).with_prox : info(criterion).statement;
}

Criterion criterion_named(std::string_view name) {
  return row_named(kCriteria, name, Message::field("criterion")).criterion;
}

std::string_view name_of(Evidence evidence) {
  return evidence == Evidence::theorem ? "theorem" : "proof";
}

bool applies(const Guarantee& guarantee, const Assumptions& known) {
  const Assumptions& needed = guarantee.assumes;
  // A smooth problem is a proximal one with r = 0, and an exact gradient an inexact one.
  return (!needed.kappa || (known.kappa && *known.kappa <= *needed.kappa)) &&
         (needed.prox || !known.prox) && known.gradient_error <= needed.gradient_error &&
         (known.quadratic || !needed.quadratic);
}

std::string describe(const Assumptions& assumptions) {
  std::string text = assumptions.quadratic ? "convex, L-smooth, quadratic f" : "convex, L-smooth f";
  if (assumptions.kappa) text += fmt::format(" with kappa at most {}", *assumptions.kappa);
  if (assumptions.prox) text += ", plus a convex term with a prox";
  if (assumptions.gradient_error > 0)
    text += fmt::format(", with a relative gradient error of up to {}", assumptions.gradient_error);
  return text;
}

std::optional<double> factor_for(std::span<const Guarantee> guarantees, Criterion criterion) {
  for (const Guarantee& guarantee : guarantees) {
    if (guarantee.criterion == criterion) return guarantee.factor;
  }
  return std::nullopt;
}

void check_assumptions(Criterion criterion, const Assumptions& assumptions) {
  const std::optional<double> kappa = assumptions.kappa;
  if (kappa && !(*kappa >= 1 && std::isfinite(*kappa))) {
    fail("`kappa`: {} is not a condition number; give L/mu, which is at least 1", *kappa);
  }
  if (!(assumptions.gradient_error >= 0 && std::isfinite(assumptions.gradient_error)))
    fail("`gradient_error`: give a finite share of at least 0");
  if (assumptions.quadratic && (assumptions.prox || assumptions.gradient_error > 0))
    fail(
        "a prox, a projection or a gradient error voids every guarantee for quadratics; leave out "
        "`quadratic`");
  if (!kappa && is_contraction(criterion)) {
    fail("`criterion` {} needs strong convexity; give the condition number with `kappa`",
         name_of(criterion));
  }
}

Assumptions inherit(Assumptions given, const Assumptions& made_for, Criterion criterion,
                    std::vector<Message>& notes) {
  const Assumptions own = given;
  if (!own.kappa && is_contraction(criterion)) given.kappa = made_for.kappa;
  // No proof covers a prox and a gradient error together.
  if (!own.quadratic && own.gradient_error == 0) given.prox |= made_for.prox;
  if (!own.quadratic && own.gradient_error == 0 && !own.prox)
    given.gradient_error = made_for.gradient_error;
  if (made_for.quadratic && !given.quadratic)
    notes.push_back(message(
        "the steps were made for quadratics, which is not assumed here; `quadratic` assumes it"));
  if (made_for.kappa && !given.kappa)
    notes.push_back(message(
        "the steps were made for a kappa of {}, which is not assumed here; `kappa` assumes it",
        *made_for.kappa));
  if ((made_for.prox && !given.prox) || (made_for.gradient_error > 0 && given.gradient_error == 0))
    notes.push_back(
        message("the steps were made for {}, but this question can only be answered for {}",
                describe(made_for), describe(given)));
  return given;
}

void put_first(std::vector<Guarantee>& guarantees, Criterion criterion) {
  const auto found = std::ranges::find(guarantees, criterion, &Guarantee::criterion);
  if (found != guarantees.end()) std::rotate(guarantees.begin(), found, found + 1);
}

}  // namespace longsteps
