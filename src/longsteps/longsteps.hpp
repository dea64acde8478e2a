#pragma once

// Everything in `longsteps::longsteps`: choose a schedule with `make_schedule`, or any method with
// `make_plan`, and run it with `minimize`. A `System` solves a sparse linear system.

#include "longsteps/core/error.hpp"
#include "longsteps/core/guarantee.hpp"
#include "longsteps/method/minimize.hpp"
#include "longsteps/objective/lanczos.hpp"
#include "longsteps/schedule/schedule.hpp"
#include "longsteps/sparse/system.hpp"
