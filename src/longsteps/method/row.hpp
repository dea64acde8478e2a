#pragma once

// What the catalogue says of a schedule or a method. Other code asks for a trait, never for a name.

#include "longsteps/core/error.hpp"
#include "longsteps/method/plan.hpp"
#include "longsteps/method/step_source.hpp"

namespace longsteps {

template <class T>
struct Blueprint;
template <class T>
struct Parameters;

/// The lengths that a schedule has.
struct Lengths {
  std::string_view text;
  bool any;
  /// The length at level k.
  std::uint64_t (*at_level)(int k);
};

constexpr std::uint64_t usual_length(int k) { return (std::uint64_t{1} << k) - 1; }

inline constexpr Lengths kAnyLength{"any", true, usual_length};
inline constexpr Lengths kLevels{"2^k - 1", false, usual_length};
inline constexpr Lengths kTwoHalves{"2^(k+1) - 2", false,
                                    [](int k) { return 2 * usual_length(k); }};
inline constexpr Lengths kNextLevel{"2^(k+1) - 1", false,
                                    [](int k) { return usual_length(k + 1); }};

using Traits = unsigned;
inline constexpr Traits kComparesValues = 1 << 0;
inline constexpr Traits kTunesItself = 1 << 1;  ///< It needs no L.
inline constexpr Traits kNonlinear = 1 << 2;    ///< It adapts to f, so `certify` does not apply.
inline constexpr Traits kTakesH = 1 << 3;       ///< Every step is the request's `h`.
inline constexpr Traits kAnytime = 1 << 4;      ///< Its steps do not depend on its length.
inline constexpr Traits kForProx = 1 << 5;      ///< It was made for proximal steps.
/// It is slow to build, and never the best for a criterion other than its own.
inline constexpr Traits kSpecialist = 1 << 6;

/// Where the assumptions of a request come from.
enum class Knowledge {
  stated,    ///< From the user, who may also say that f is quadratic by naming a row that needs it.
  complete,  ///< From a problem that the library holds.
};

/// How it is drawn in every plot. Rows that often meet have different colours.
struct Pen {
  int colour = 0;
  int dashes = 0;
};

/// A schedule has `build`, momentum has `rows`, growing passes have `pass`, and a method that
/// tunes itself has `start`.
template <class T>
struct Code {
  Blueprint<T> (*build)(const Parameters<T>&) = nullptr;
  Lengths lengths = kAnyLength;
  /// The last length at or before n that has a guarantee, where not all of them do.
  std::uint64_t (*last_guaranteed)(std::uint64_t n) = nullptr;
  std::unique_ptr<StepTable> (*rows)(std::uint64_t n, const Assumptions& known) = nullptr;
  std::unique_ptr<Method> (*start)(Oracle& oracle, Vec x0) = nullptr;
  PassMaker pass = nullptr;
  std::vector<Guarantee> (*guarantees)(std::uint64_t n, const Assumptions& asked) = nullptr;
  std::string_view for_a_prox{};  ///< If it has no proximal form: a method like it that has.
};

template <class T>
struct RowOf {
  std::string_view name;
  Code<T> code;
  Criterion criterion;  ///< Its own: the one to report unless another is asked for.
  Traits traits;
  Pen pen;
  std::string_view guarantee;
  std::string_view source;
  Assumptions needs{};  ///< A kappa here stands for any. Without these, it may explode.

  [[nodiscard]] bool has(Traits trait) const { return (traits & trait) != 0; }
  [[nodiscard]] bool is_schedule() const { return code.build != nullptr; }
};

/// What keeps the row from these problems, as the end of a sentence, if anything does.
std::optional<Message> objection(const CatalogueRow& row, const Assumptions& known,
                                 Knowledge knowledge = Knowledge::stated);

/// The problems for which a row that was named is run, tabulated or proved. Throws the objection.
Assumptions reconciled(const CatalogueRow& row, Assumptions known, Knowledge knowledge);

}  // namespace longsteps
