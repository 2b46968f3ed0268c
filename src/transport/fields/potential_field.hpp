#pragma once

#include "transport/methods/solve_method.hpp"
#include "transport/phases/scaled_conductivity.hpp"

namespace grainspec {

/// The fields of any composite, from conjugate gradients for phi.
[[nodiscard]] std::unique_ptr<FieldSolve> potential_field(
    const Problem& problem, std::shared_ptr<const ScaledConductivity> conductivity, bool has_pores,
    int direction);

/// The same, for a method that has not scaled the conductivity. Collective.
[[nodiscard]] std::unique_ptr<FieldSolve> potential_field(const Problem& problem,
                                                          const Realization& realization, int direction);

/// Without the conductivity's table.
[[nodiscard]] double potential_field_memory(const Problem& problem, int group_size);

}  // namespace grainspec
