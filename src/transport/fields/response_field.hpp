#pragma once

#include "transport/methods/solve_method.hpp"

/// The fields of a polycrystal, E = e_k + z Gamma P u, from the response u = (1 - z Gamma1)^-1 n_k.
namespace grainspec {

/// By Lanczos steps.
[[nodiscard]] std::unique_ptr<FieldSolve> iterated_response_field(const Problem& problem,
                                                                  const Medium& medium, int direction);

[[nodiscard]] std::unique_ptr<FieldSolve> known_response_field(const Problem& problem, const Medium& medium,
                                                               int direction, std::vector<Complex> response);

[[nodiscard]] double response_field_memory(const Problem& problem, int group_size);

}  // namespace grainspec
