#include "longsteps/catalogue/choose.hpp"
#include "longsteps/core/fail.hpp"
#include "longsteps/sparse/prepared.hpp"
#include "longsteps/vectors/lanczos.hpp"

namespace longsteps {
namespace {

constexpr int kMostDegree = 1024;

SystemOptions checked(const SystemOptions& options) {
  if (options.degree < 1 || options.degree > kMostDegree)
    fail("`degree`: give from 1 to {} steps", kMostDegree);
  if (options.L && !(*options.L > 0 && std::isfinite(*options.L)))
    fail("`L`: give a finite bound above 0");
  if (options.threads < 0 || options.depth < 0) fail("`threads` and `depth` cannot be negative");
  return options;
}

template <class Index>
std::shared_ptr<const System::Prepared> prepare_system(const CsrView<Index>& matrix,
                                                       const SystemOptions& options) {
  check_view(matrix);
  if (matrix.stored == Stored::whole)
    return std::make_shared<const System::Prepared>(matrix, options);
  return std::make_shared<const System::Prepared>(mirrored(matrix).view(matrix.first_row), options);
}

/// The steps from x, or from 0, for the right-hand side b. All are in the user's units.
void take_steps(const System::Prepared& system, std::span<const double> steps, double L,
                std::span<const double> b, std::span<double> x, bool from_zero) {
  system.check_size(b, "b");
  system.check_size(x, "x");
  std::array<double, kMostDegree> sizes;  // Only the first few are set.
  std::ranges::transform(steps, sizes.begin(), [L](double h) { return h / L; });
  const Buffer<double>& scales = system.found.scales;
  system.with_workspace([&](double* scaled_b, double* other) {
    std::ranges::transform(b, scales, scaled_b, std::multiplies());
    if (!from_zero) std::ranges::transform(x, scales, x.begin(), std::divides());
    system.sweeper.descend({x.data(), other}, scaled_b, std::span(sizes).first(steps.size()),
                           from_zero);
    std::ranges::transform(std::span(steps.size() % 2 == 0 ? x.data() : other, x.size()), scales,
                           x.begin(), std::multiplies());
  });
}

}  // namespace

template <class Index>
System::Prepared::Prepared(const CsrView<Index>& matrix, const SystemOptions& asked)
    : options(checked(asked)),
      found(survey(matrix, asked.jacobi)),
      sweeper(SlicedMatrix(matrix, found.scales, asked.jacobi), found.bandwidth,
              // A small matrix is spared the question of how many cores there are.
              asked.threads > 0                ? asked.threads
              : matrix.values.size() > 100'000 ? default_threads()
                                               : 1,
              asked.depth),
      preconditioner_steps(preconditioner_of_degree(asked.degree, asked.kappa).steps()),
      smoother_steps(smoother_of_degree(asked.degree).steps()) {
  if (asked.L < (asked.jacobi ? 1 : found.largest_diagonal) && asked.L)
    fail("`L` is below a diagonal entry, so it is no bound; give a larger one, or none");
  with_workspace([](double*, double*) {});
}

Buffer<double> System::Prepared::take_workspace() const {
  const std::scoped_lock lock(mutex_);
  Buffer<double> room;
  if (workspaces_.empty()) {
    room.reserve(2 * size() + 8);
  } else {
    room = std::move(workspaces_.back());
    workspaces_.pop_back();
  }
  return room;
}

double System::Prepared::tight_L() const {
  std::call_once(tightened_, [this] {
    const auto multiply = [this](auto v, auto out) {
      sweeper.multiply({kernels::Product::plain, v.data(), nullptr, out.data()});
    };
    tight_L_ = std::min(found.L, kSmoothnessMargin * top_eigenvalue(multiply, size()));
  });
  return tight_L_;
}

void System::Prepared::check_size(std::span<const double> vector, std::string_view field) const {
  if (vector.size() != size())
    fail("{} has {} entries, but the matrix has {} rows", field, vector.size(), size());
}

System::System(const CsrView<std::int32_t>& matrix, const SystemOptions& options)
    : prepared_(prepare_system(matrix, options)) {}
System::System(const CsrView<std::int64_t>& matrix, const SystemOptions& options)
    : prepared_(prepare_system(matrix, options)) {}

std::size_t System::size() const { return prepared_->size(); }
const SystemOptions& System::options() const { return prepared_->options; }

Bounds System::bounds() const {
  const Survey& found = prepared_->found;
  return {found.L, found.mu > 0 ? std::optional(found.L / found.mu) : std::nullopt};
}

void System::apply(std::span<const double> b, std::span<double> out) const {
  const std::optional<double> L = options().L;
  take_steps(*prepared_, prepared_->preconditioner_steps, L ? *L : prepared_->usable_L(), b, out,
             true);
}

void System::smooth(std::span<const double> b, std::span<double> x) const {
  const std::optional<double> L = options().L;
  take_steps(*prepared_, prepared_->smoother_steps, L ? *L : prepared_->tight_L(), b, x, false);
}

std::shared_ptr<Objective> System::objective(std::span<const double> b) const {
  return std::make_shared<SystemObjective>(prepared_, b);
}

SystemObjective::SystemObjective(std::shared_ptr<const System::Prepared> system,
                                 std::span<const double> b)
    : system_(std::move(system)), b_(b.size()) {
  system_->check_size(b, "b");
  std::ranges::transform(b, system_->found.scales, b_.begin(), std::multiplies());
}

double SystemObjective::normalize() {
  int exponent = 0;
  std::frexp(kernels::norm(b_), &exponent);
  const double unit = std::ldexp(1.0, std::clamp(exponent, -1000, 1000));
  for (double& entry : b_) entry *= 1 / unit;
  return unit;
}

void SystemObjective::gradient(std::span<const double> x, std::span<double> g) {
  ++products;
  system_->sweeper.multiply({kernels::Product::gradient, x.data(), b_.data(), g.data()});
}

double SystemObjective::value(std::span<const double> x, std::span<double> g) {
  gradient(x, g);
  return (kernels::dot(x, g) - kernels::dot(x, b_)) / 2;
}

std::optional<double> SystemObjective::multiply(std::span<const double> p, std::span<double> out) {
  ++products;
  return system_->sweeper.multiply({kernels::Product::plain, p.data(), nullptr, out.data()});
}

void SystemObjective::sweep(std::span<double> x, std::span<double> other,
                            std::span<const double> steps) {
  products += steps.size();
  system_->sweeper.descend({x.data(), other.data()}, b_.data(), steps);
}

void SystemObjective::precondition(std::span<const double> g, std::span<double> out) {
  products += polynomial.size() - 1;
  system_->with_workspace([&](double* other, double*) {
    const bool even = polynomial.size() % 2 == 0;
    system_->sweeper.descend({even ? out.data() : other, even ? other : out.data()}, g.data(),
                             polynomial, true);
  });
}

}  // namespace longsteps
