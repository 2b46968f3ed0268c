#pragma once

#include <string>

namespace grainspec {

/// The difference along direction k. forward: (f(x + e_k) - f(x)) / h_k. rotated: the same, averaged over
/// x and x + e_j for each other direction j, so that all components sit at the voxel's centre.
enum class Scheme { forward, rotated };

/// dirichlet: the potential is zero on the planes x = 0, y = 0 and z = 0 of the periodic lattice, except
/// along a direction of length 1.
enum class Boundary { periodic, dirichlet };

struct Discretisation {
  Scheme scheme = Scheme::forward;
  Boundary boundary = Boundary::periodic;

  /// Only here is every field free of divergence a curl plus a constant.
  [[nodiscard]] bool has_curl() const { return scheme == Scheme::forward && boundary == Boundary::periodic; }
};

/// `measure` times FFTW's algorithms: it may be faster, and is not bitwise repeatable.
enum class FftPlan { estimate, measure };

[[nodiscard]] inline std::string name_of(Scheme scheme) {
  return scheme == Scheme::forward ? "forward" : "rotated";
}
[[nodiscard]] inline std::string name_of(Boundary boundary) {
  return boundary == Boundary::periodic ? "periodic" : "dirichlet";
}
[[nodiscard]] inline std::string name_of(FftPlan plan) {
  return plan == FftPlan::estimate ? "estimate" : "measure";
}

}  // namespace grainspec
