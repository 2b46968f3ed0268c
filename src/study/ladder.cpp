#include "study/ladder.hpp"

#include <algorithm>

#include "grainspec/base/numbers.hpp"
#include "grainspec/base/text.hpp"
#include "job/preparation.hpp"

namespace grainspec {
namespace {

bool is_checkerboard(const MediumOptions& medium) { return medium.input.empty() && medium.voronoi == 0; }

void warn_of_unheeded(const JobOptions& job, const Notify& warn) {
  const JobOptions usual;
  std::vector<std::string> names;
  const auto add = [&names](bool given, const char* name) {
    if (given) names.push_back(std::string("`") + name + "`");
  };
  add(job.medium.realizations != usual.medium.realizations, "realizations");
  add(job.medium.first != usual.medium.first, "first");
  add(job.solver.measures != usual.solver.measures, "measures");
  add(job.solver.bins != usual.solver.bins && job.solver.bins != 0, "bins");
  add(job.solver.steps.has_value(), "steps");
  add(job.keep_atoms.value_or(0) != 0, "keep-atoms");
  add(job.fields != 0, "fields");
  if (!names.empty())
    warn("warning: a study chooses its realizations and keeps sigma* alone, so it does not heed " +
         join(names, ", "));
}

JobOptions base_job(const StudyOptions& options, const Notify& warn) {
  if (!(options.target > 0 && options.target < 1)) throw InputError("`target` must lie between 0 and 1");
  JobOptions job = options.job;
  warn_of_unheeded(job, warn);
  job.output.clear();
  job.medium.first = job.fields = 0;
  job.medium.realizations = 1;
  job.keep_atoms = 0;
  job.solver.measures = {MeasureKind::mu};
  job.solver.bins = 0;
  job.solver.steps = 1;
  job.solver.tolerance = options.tolerance.value_or(
      parse_real(format_number(std::max(options.target / 1000, 1e-14), 6)).value_or(0));
  Boundary& boundary = job.solver.discretisation.boundary;
  if (boundary != Boundary::periodic && job.medium.input.empty()) {
    warn("warning: the unbounded medium has no `boundary`; periodic boxes come closest to it, and are used");
    boundary = Boundary::periodic;
  }
  const auto grains = std::span(job.medium.grains).first(job.medium.dim == 2 ? 2 : 3);
  if (is_checkerboard(job.medium) &&
      std::all_of(grains.begin(), grains.end(), [](Index n) { return n == 1; }))
    std::fill(grains.begin(), grains.end(), 2);
  return job;
}

/// Infinite where a corner may be of any strength: with pores or interfaces, and where values may cancel, as
/// a metal's and a dielectric's do. So too for a full tensor, whose principal values are not at hand.
double contrast_of(Composite composite) {
  if (composite.interface_resistance != 0.0) return HUGE_VAL;
  if (composite.phases.empty()) composite.phases[0] = {{Word::sigma1, Word::sigma2}};
  std::vector<Complex> values;
  for (const auto& [number, conductivity] : composite.phases) {
    if (conductivity.entries.size() > 3) return HUGE_VAL;
    const Tensor tensor = conductivity.tensor(composite.material);
    for (int k = 0; k < 3; ++k) values.push_back(tensor(k, k));
  }
  double contrast = 1;
  for (const Complex one : values)
    for (const Complex other : values)
      contrast = (one * std::conj(other)).real() > 0 ? std::max(contrast, std::abs(one / other)) : HUGE_VAL;
  return contrast;
}

double rarest_phase(const MediumOptions& medium) {
  double rarest = 1;
  for (const auto& [name, chance] : medium.fractions)
    if (chance > 0) rarest = std::min(rarest, chance);
  return rarest;
}

std::string size_option(const std::array<Index, 3>& size, int dim) {
  return to_text(std::vector(size.begin(), size.begin() + dim));
}

}  // namespace

Ladder::Ladder(const StudyOptions& options, MPI_Comm comm, const Notify& warn)
    : base_(base_job(options, warn)),
      may_take_single_(options.may_take_single),
      loosest_tolerance_(options.tolerance.value_or(options.target / 150)) {
  // The dense method is for the whole measure, and is far slower for sigma* alone.
  if (base_.solver.method == Method::automatic && plan_job(base_, comm).solver.method == Method::exact)
    base_.solver.method = Method::lanczos;
  Preparation prepared(base_, comm, false, warn);
  prepared.announce();
  base_.solver.method = prepared.plan().solver.method;
  composite_ = prepared.plan().composite;
  lattice_ = prepared.plan().lattice;
  files_ = prepared.source().files();
  description_ = prepared.manifest().description;
  description_.parameters = without_job_options(description_.parameters);
  for (const char* name : {"measures", "bins", "steps"}) description_.parameters.erase(name);
  if (may_take_single_) description_.parameters.erase("precision");
  description_.parameters["target"] = options.target;

  const MediumOptions& medium = base_.medium;
  double grains = static_cast<double>(medium.voronoi);
  if (is_checkerboard(medium)) grains = 1;
  for (int k = 0; k < lattice_.dim; ++k) {
    varies_[k] = is_checkerboard(medium) ? medium.grains[k] > 1 : lattice_.size[k] > 1;
    if (is_checkerboard(medium)) grains *= static_cast<double>(medium.grains[k]);
  }
  const auto directions = static_cast<int>(std::count(varies_.begin(), varies_.end(), true));
  traits_ = {.dim = lattice_.dim,
             .box_directions = medium.input.empty() ? directions : 0,
             .lattice_directions = directions,
             .grains = medium.input.empty() ? grains : HUGE_VAL,
             .sites = static_cast<double>(lattice_.sites()),
             .is_random = !prepared.source().is_fixed(),
             .rarest_phase = rarest_phase(medium),
             .contrast = contrast_of(prepared.plan().composite)};
}

std::string Ladder::uniform_directions() const {
  std::vector<std::string> names;
  for (int k = 0; k < lattice_.dim; ++k)
    if (!varies_[k] && lattice_.size[k] > 1) names.emplace_back(1, "xyz"[k]);
  return join(names, " and ");
}

StudyLevel Ladder::level(Rung rung) const {
  StudyLevel level;
  level.box = rung.box;
  level.refinement = rung.refinement;
  level.grains = base_.medium.input.empty() ? static_cast<Index>(traits_.grains_at(rung)) : 0;
  level.lattice = lattice_;
  for (int k = 0; k < lattice_.dim; ++k) {
    if (!varies_[k]) continue;
    level.lattice.size[k] <<= rung.box + rung.refinement;
    level.lattice.spacing[k] = std::ldexp(lattice_.spacing[k], -rung.refinement);
  }
  return level;
}

/// With pores, the allowance is not known beforehand. A small lattice gains little.
SolverOptions Ladder::solver_for(const Lattice& lattice) const {
  constexpr Index fewest_sites = 30'000;
  SolverOptions solver = base_.solver;
  const bool pays =
      solver.method != Method::exact && std::isfinite(traits_.contrast) && lattice.sites() >= fewest_sites;
  if (solver.precision != Precision::float32 && !(may_take_single_ && pays)) return solver;
  const double tolerance =
      std::max(solver.tolerance, least_tolerance(composite_, lattice, Precision::float32));
  solver.precision = tolerance <= loosest_tolerance_ ? Precision::float32 : Precision::float64;
  if (solver.precision == Precision::float32) solver.tolerance = tolerance;
  return solver;
}

JobOptions Ladder::job(Rung rung) const {
  JobOptions job = base_;
  job.solver = solver_for(level(rung).lattice);
  MediumOptions& medium = job.medium;
  if (!medium.input.empty()) {
    medium.refine <<= rung.refinement;
    return job;
  }
  const StudyLevel wanted = level(rung);
  medium.spacing.assign(wanted.lattice.spacing.begin(), wanted.lattice.spacing.begin() + lattice_.dim);
  if (medium.voronoi > 0) {
    medium.voronoi = wanted.grains;
    medium.size = wanted.lattice.size;
    return job;
  }
  for (int k = 0; k < lattice_.dim; ++k) {
    if (!varies_[k]) continue;
    medium.grains[k] <<= rung.box;
    medium.grain_size[k] <<= rung.refinement;
  }
  return job;
}

std::string Ladder::options_text(Rung rung) const {
  const MediumOptions medium = job(rung).medium;
  if (!medium.input.empty()) return "`refine` " + std::to_string(medium.refine);
  const int dim = lattice_.dim;
  return (medium.voronoi > 0
              ? "`voronoi` " + std::to_string(medium.voronoi) + " `size` " + size_option(medium.size, dim)
              : "`grains` " + size_option(medium.grains, dim) + " `grain-size` " +
                    size_option(medium.grain_size, dim)) +
         (base_.interface_resistance != 0.0 ? " `spacing` " + to_text(medium.spacing) : "");
}

}  // namespace grainspec
