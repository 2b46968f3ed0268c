#pragma once

#include "grainspec/job/job.hpp"

namespace grainspec {

/// @throws InputError for a value out of range, among the options that are the job's own.
void validate(const JobOptions& options, const Lattice& lattice);

/// What /parameters records: all but the medium's, and the group size.
[[nodiscard]] Attributes parameters_of(const JobOptions& options, const Lattice& lattice);

/// Points out a material that is likely a slip, or too extreme for the tolerance.
void remark_on(const Composite& composite, const Lattice& lattice, double tolerance, const Notify& remark);

/// Says so if `max-steps` leaves a histogram fewer steps than it takes by default, or if cg
/// gives none of the measures that were asked for.
/// @param given Not yet resolved.
void remark_on_measures(SolverOptions given, const Lattice& lattice, const Composite& composite,
                        const Notify& remark);

/// Checks the options against the medium, and decides what they leave open. Returns what the sites conduct.
[[nodiscard]] Composite resolve_job(JobOptions& options, const MediumSource& source, const Notify& remark);

}  // namespace grainspec
