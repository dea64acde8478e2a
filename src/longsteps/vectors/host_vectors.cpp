#include "longsteps/vectors/host_vectors.hpp"

#include <bit>
#include <cmath>

#include "longsteps/core/fail.hpp"
#include "longsteps/core/random.hpp"
#include "longsteps/vectors/checkpoint.hpp"

namespace longsteps {
namespace {

constexpr std::size_t kMostHandles = 96;
constexpr std::size_t kMostTerms = 24;
/// A NaN that no arithmetic makes.
constexpr auto kUnwritten = std::bit_cast<double>(std::uint64_t{0x7FF8'0000'10A6'57E9});

Vectors::Facts facts_of(const Objective& objective, const Prox& prox, std::size_t size) {
  if (const std::optional<Penalty>& penalty = prox.penalty) {
    penalty->check();
    if (prox.apply || prox.apply_each || penalty->spared > size)
      fail("`prox`: give either a function or a penalty, which spares no more entries than x has");
  }
  return {.size = size,
          .prox = prox.penalty ? ProxKind::built_in
                  : prox       ? ProxKind::opaque
                               : ProxKind::none,
          .steps_measure = true,
          .fuses = !prox && size >= kernels::kLongVector && objective.separable(),
          .sweeps = !prox && objective.sweeps(),
          .preconditions = objective.preconditions()};
}

}  // namespace

HostVectors::HostVectors(Objective& objective, Prox prox, std::size_t size)
    : Vectors(facts_of(objective, prox, size)), objective_(objective), prox_(std::move(prox)) {
  buffers_.reserve(kMostHandles);
}

Vec HostVectors::make() {
  buffers_.emplace_back();
  return static_cast<Vec>(buffers_.size() - 1);
}

Vec HostVectors::holding(std::span<const double> values) {
  const Vec made = make();
  std::ranges::copy(values, room(made).begin());
  return made;
}

std::span<const double> HostVectors::view(Vec u) const {
  if (u == Vec::none) return {};
  return u == borrower_ ? loan_ : buffers_[static_cast<std::size_t>(u)];
}

std::span<double> HostVectors::room(Vec u) {
  if (u == borrower_) borrower_ = Vec::none;
  Buffer<double>& buffer = buffers_[static_cast<std::size_t>(u)];
  if (buffer.empty()) buffer.resize(facts().size);
  return buffer;
}

std::span<double> HostVectors::in_place(Vec u) {
  if (u == borrower_) copy(u, u);
  return room(u);
}

void HostVectors::end_loan(Vec next_output) {
  if (borrower_ != Vec::none && borrower_ != next_output) in_place(borrower_);
}

void HostVectors::keep_only(std::initializer_list<Vec> kept) {
  swept_ = Buffer<double>();
  for (std::size_t i = 0; i < buffers_.size(); ++i) {
    if (std::ranges::count(kept, static_cast<Vec>(i)) == 0) buffers_[i] = Buffer<double>();
  }
}

void HostVectors::copy(Vec out, Vec u) {
  const std::span<const double> from = view(u);
  const std::span<double> to = room(out);
  if (from.data() != to.data()) std::ranges::copy(from, to.begin());
}

void HostVectors::sum(Vec out, std::span<const Term> terms) {
  std::array<kernels::Addend, kMostTerms> addends;  // Only the first few are set.
  for (std::size_t i = 0; i < terms.size(); ++i)
    addends.at(i) = {terms[i].weight, view(terms[i].u).data(), view(terms[i].minus).data()};
  kernels::sum(std::span(addends).first(terms.size()), room(out));
}

void HostVectors::scale(Vec out, Vec u, Vec by, bool divide) {
  const std::span<const double> from = view(u);
  if (divide) {
    std::ranges::transform(from, view(by), room(out).begin(), std::divides());
  } else {
    std::ranges::transform(from, view(by), room(out).begin(), std::multiplies());
  }
}

void HostVectors::keep_where(Vec out, Vec u, Vec larger, Vec smaller) {
  const std::array<std::span<const double>, 3> in{view(u), view(larger), view(smaller)};
  const std::span<double> to = room(out);
  for (std::size_t j = 0; j < to.size(); ++j)
    to[j] = std::abs(in[1][j]) > (in[2].empty() ? 0 : std::abs(in[2][j])) ? in[0][j] : 0;
}

void HostVectors::dots(std::span<const InnerProduct> products, std::span<double> sums,
                       Vec divisor) {
  std::ranges::transform(products, sums.begin(), [&](const InnerProduct& one) {
    if (divisor != Vec::none) return kernels::dot(view(one.u), view(one.v), view(divisor));
    return kernels::dot(view(one.u), view(one.v));
  });
}

double HostVectors::largest(Vec u) {
  double top = 0;
  for (const double entry : view(u)) top = std::max(top, std::abs(entry));
  return top;
}

void HostVectors::randomize(Vec out) {
  Random random(1);
  for (double& entry : room(out)) entry = random.normal();
}

void HostVectors::gradient(Vec out, Vec at) {
  end_loan(out);
  const std::span<double> own = room(out);
  if (!written_) std::ranges::fill(own, kUnwritten);
  loan_ = objective_.lend_gradient(view(at), own);
  if (loan_.data() != own.data()) borrower_ = out;
  if (!written_) require_written(loan_);
}

double HostVectors::value_and_gradient(Vec out, Vec at) {
  end_loan(out);
  if (!written_) std::ranges::fill(room(out), kUnwritten);
  const double value = objective_.value(view(at), room(out));
  if (!written_) require_written(view(out));
  return value;
}

void HostVectors::require_written(std::span<const double> g) {
  const auto bits = [](double entry) { return std::bit_cast<std::uint64_t>(entry); };
  if (const auto left = std::ranges::find(g, bits(kUnwritten), bits); left != g.end())
    fail(
        "the gradient function did not write entry {} of g; set each entry, or copy into g, since "
        "assigning a vector to that span only points it elsewhere",
        left - g.begin());
  written_ = true;
}

std::optional<double> HostVectors::multiply(Vec out, Vec p) {
  end_loan(out);
  return objective_.multiply(view(p), room(out));
}

void HostVectors::sweep(Vec x, std::span<const double> steps) {
  swept_.resize(facts().size);
  objective_.sweep(room(x), swept_, steps);
  if (steps.size() % 2 == 1) std::swap(buffers_[static_cast<std::size_t>(x)], swept_);
}

void HostVectors::precondition(Vec out, Vec g) { objective_.precondition(view(g), room(out)); }

/// out = prox_t(x - step g), for a built-in penalty. Returns |g|^2.
double HostVectors::shrink(std::span<const double> x, std::span<const double> g, double step,
                           double t, std::span<double> out) const {
  const Penalty r = prox_.penalty.value_or(Penalty{});
  const std::size_t count = x.size() - r.spared;
  const Penalty uniform = r.scales.empty() ? r : Penalty{};
  const double squares =
      kernels::descend_and_shrink(x.first(count), g.first(count), step, t * r.l1, uniform.lower,
                                  uniform.upper, out.first(count));
  if (!r.scales.empty()) r.clip(out);
  if (r.spared == 0) return squares;
  return squares + kernels::descend(x.subspan(count), g.subspan(count), step, out.subspan(count));
}

void HostVectors::prox(Vec out, Vec v, double t, Vec scales) {
  const std::span<const double> from = view(v);
  if (prox_.penalty && scales == Vec::none) {
    shrink(from, from, 0, t, room(out));
    return;
  }
  // `out` is written last, so that a prox that throws spoils nothing.
  prox_point_.resize(from.size());
  std::ranges::copy(from, prox_point_.begin());
  prox_steps_.resize(view(scales).size());
  std::ranges::transform(view(scales), prox_steps_.begin(), [t](double m) { return t * m; });
  if (const std::optional<Penalty>& r = prox_.penalty) {
    for (std::size_t j = 0; j + r->spared < from.size(); ++j) {
      const double by = prox_steps_[j] * r->l1;
      prox_point_[j] =
          std::clamp(from[j] - std::clamp(from[j], -by, by), r->lower_at(j), r->upper_at(j));
    }
  } else if (scales == Vec::none) {
    prox_.apply(prox_point_, t);
  } else {
    prox_.apply_each(prox_point_, prox_steps_);
  }
  std::ranges::copy(prox_point_, room(out).begin());
}

double HostVectors::prox_value(Vec at) {
  return prox_.penalty ? prox_.penalty->value(view(at)) : prox_.value(view(at));
}

double HostVectors::least_residual(Vec out, Vec x, Vec g) {
  return prox_.penalty.value_or(Penalty{}).stationarity(view(x), view(g), room(out));
}

void HostVectors::save(Checkpoint& to, const std::string& name, Vec u) {
  to.vectors[name].assign(view(u).begin(), view(u).end());
}

bool HostVectors::restore(const Checkpoint& from, const std::string& name, Vec u) {
  if (!from.vectors.contains(name)) return false;
  const std::vector<double>& saved = from.vectors.at(name);
  if (saved.size() != facts().size)
    fail("`resume`: that run had {} variables, and this one has {}", saved.size(), facts().size);
  std::ranges::copy(saved, room(u).begin());
  return true;
}

/// Calls use(first, x, g) on each part of x with its gradient, which is then still in the cache.
template <class Use>
void HostVectors::for_each_part(std::span<const double> x, const Use& use) {
  for (std::size_t first = 0; first < x.size(); first += kPart) {
    const std::span<const double> some = x.subspan(first, std::min(kPart, x.size() - first));
    const std::span<double> g = std::span(part_).first(some.size());
    objective_.gradient_of_part(first, some, g);
    use(first, some, g);
  }
}

double HostVectors::descend(Vec out, Vec x, Vec g, double t) {
  const std::span<const double> from = view(x);
  const std::span<const double> slope = view(g);
  const std::span<double> to = room(out);
  if (prox_.penalty) return shrink(from, slope, t, t, to);
  if (g != Vec::none) return kernels::descend(from, slope, t, to);
  // A step from a safe stop goes to other memory. Written around the cache, it moves no more bytes
  // than a step in place.
  const bool streams = out != x && to.size() >= kernels::kBeyondCache;
  double squares = 0;
  for_each_part(from, [&](std::size_t first, auto some, auto part) {
    squares += (streams ? kernels::descend_streaming : kernels::descend)(
        some, part, t, to.subspan(first, some.size()));
  });
  if (streams) kernels::finish_streaming();
  return squares;
}

std::optional<kernels::RowSums> HostVectors::take_row(const kernels::PairRow& row, Vec x, Vec y,
                                                      Vec g) {
  if (prox_) return std::nullopt;
  const std::span<double> first_state = room(x);
  const std::span<double> second_state = room(y);
  if (g != Vec::none) return kernels::take_row(row, first_state, second_state, view(g));
  kernels::RowSums sums{};
  for_each_part(first_state, [&](std::size_t first, auto some, auto part) {
    const kernels::RowSums more = kernels::take_row(row, first_state.subspan(first, some.size()),
                                                    second_state.subspan(first, some.size()), part);
    sums = {sums.squared_gradient + more.squared_gradient, sums.ascent + more.ascent};
  });
  return sums;
}

kernels::SecantSums HostVectors::measure_secant(Vec x, Vec g, Vec base_x, Vec base_g) {
  return kernels::measure_secant(view(x), view(g), view(base_x), view(base_g));
}

double HostVectors::add_and_measure(Vec g, double weight, Vec q) {
  return kernels::add_and_measure(in_place(g), weight, view(q));
}

double HostVectors::move_and_turn(Vec x, Vec p, Vec downhill, double length, double keep) {
  return kernels::move_and_turn(room(x), room(p), view(downhill), length, keep);
}

ValueAndGradient FunctionObjective::without_values(const Gradient& gradient) {
  if (!gradient) fail("the gradient function is empty");
  return [&gradient](std::span<const double> x, std::span<double> g) {
    gradient(x, g);
    return std::nan("");
  };
}

double FunctionObjective::value(std::span<const double> x, std::span<double> g) {
  return function_(x, g);
}

}  // namespace longsteps
