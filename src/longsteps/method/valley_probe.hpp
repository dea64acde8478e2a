#pragma once

// A column such as a timestamp, whose mean is far larger than its spread, makes a narrow valley.
// The slope along it can be below the rounding of every entry of the gradient. But that rounding
// lies along the steep directions, and a direction that is conjugate to those does not feel it.

#include "longsteps/method/face.hpp"
#include "longsteps/method/secants.hpp"
#include "longsteps/method/slope_rounding.hpp"

namespace longsteps {

class ValleyProbe {
 public:
  /// A long search asks `must_stop` before each move.
  ValleyProbe(Oracle& oracle, Excursion& trip, std::function<bool()> must_stop)
      : oracle_(oracle), trip_(trip), must_stop_(std::move(must_stop)) {}

  /// It is left open if the search was cut short, and saw no sign of a valley.
  Finding examine(const Reading& at, const Claim& claim);

 private:
  /// The scales of one search, and the signs of a valley that it has seen. All but `length` are
  /// amounts of F.
  struct Search {
    const Reading& at;
    const Claim& claim;
    double noise;   ///< The fall that rounding promises.
    double slight;  ///< The least fall that hints at a valley.
    double fall;    ///< The least that refutes the point,
    double length;  ///< over a move that is longer than this.
    double wanted;  ///< The bend of a move that measures well.

    double step_fall = 0;  ///< The model's fall over `step_`.
    double promised = 0;   ///< The most that a true slope has promised.
    bool narrow = false;   ///< Whether the secants show a huge condition number.
    bool extreme = false;  ///< Whether that is near 1/precision, so that any curvature may be true.
    bool far =
        false;  ///< Whether `step_` goes far, along directions that are far flatter than others.
    double roughest = 0;      ///< Of the flat secants.
    bool unmeasured = false;  ///< Whether a true slope has been met since the last secant.
    double least_slope = 1;   ///< Of the model, as a share of the stationarity.
    bool gave_up = false;
    bool restarted = false;

    [[nodiscard]] bool hints_at_valley() const { return narrow || unmeasured || promised > slight; }
    [[nodiscard]] bool met_null_vector() const { return roughest > 1 / kNearRounding; }
  };

  std::optional<double> steep_fall(const Reading& at, const Claim& claim);
  Finding explore(Search& search, double reach);
  [[nodiscard]] bool is_unfinished(const Search& search) const;
  bool goes_on(Search& search, std::uint64_t moves) const;
  double restart_without(Search& search, Vec null_vector);
  double turn(const Reading& at, double reach);
  bool curvature_is_lost(Search& search, const Secant& secant, bool sized);
  void note_slope(Search& search, const Secant& secant);
  [[nodiscard]] double size_of_x(const Search& search) const;
  bool leads_down(Search& search, const Secant& secant, double reach);
  bool confirms_fall(const Search& search, double length);
  double roughness(const Reading& at, Vec move, double bend);
  bool is_truly_curved(const Search& search);
  double rise_by_rounding(const Reading& at, double precision);

  Oracle& oracle_;
  Vectors& vectors_ = oracle_.vectors();
  Excursion& trip_;
  std::function<bool()> must_stop_;
  Face face_{oracle_, trip_};
  ConjugateSecants secants_{vectors_};
  SlopeRounding rounding_{vectors_, trip_};
  Vec slope_ = trip_.spare[0];  // Of the model, at its least point along the secants.
  Vec along_ = trip_.spare[1];  // The direction being measured, downhill.
  Vec spare_ = trip_.spare[2];
  Vec step_ = vectors_.make();  // Of the model, since its fall was last put to the test.
};

}  // namespace longsteps
