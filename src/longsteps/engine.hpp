#pragma once

// Everything in the component `longsteps::engine`: each command's work as one function.

#include "longsteps/certify/certify.hpp"
#include "longsteps/certify/explain.hpp"
#include "longsteps/compare/compare.hpp"
#include "longsteps/compare/rates.hpp"
#include "longsteps/design/design.hpp"
#include "longsteps/longsteps.hpp"
#include "longsteps/proof/verify.hpp"
