// One medium of NumPy's arrays, solved in memory.
#include "grainspec/job/solve.hpp"
#include "observer.hpp"
#include "session.hpp"

namespace grainspec::python {
namespace {

/// Has Python write planes of its array `name` straight into a vector. `arrays` must outlive the result.
template <class T>
SiteArrays::Reader<T> reader_of(const py::object& arrays, const char* name, Index plane_sites) {
  if (!arrays.attr("values").contains(name)) return {};
  return [&arrays, name, plane_sites](Slab slab) {
    const auto values = std::make_shared<std::vector<T>>(slab.planes() * plane_sites);
    const py::gil_scoped_acquire held;
    arrays.attr("fill")(name, slab.begin, slab.end, shared_block(values));
    return std::move(*values);
  };
}

SiteArrays site_arrays(const py::object& arrays) {
  const auto shape = arrays.attr("shape").cast<std::vector<Index>>();
  Lattice lattice{static_cast<int>(shape.size())};
  std::copy(shape.rbegin(), shape.rend(), lattice.size.begin());
  const Index plane = lattice.plane_sites();
  return {lattice,
          reader_of<Vector3>(arrays, "axis", plane),
          reader_of<Quaternion>(arrays, "orientation", plane),
          reader_of<Index>(arrays, "phase", plane),
          reader_of<Index>(arrays, "grain", plane),
          reader_of<std::uint8_t>(arrays, "indexed", plane),
          arrays.attr("phase_names").cast<std::map<std::int32_t, std::string>>()};
}

py::dict dict_of(Solution solution, const Attributes& parameters) {
  using namespace py::literals;
  py::list measures;
  for (auto& [measure, histogram] : solution.measures) {
    const Block its_moments = block(moments(measure));
    measures.append(py::make_tuple(name_of(measure.kind), block(std::move(measure.atoms)),
                                   block(std::move(histogram)), its_moments));
  }
  py::dict solved("parameters"_a = python::dict_of(parameters),
                  "tensors"_a = block<Tensor>({solution.sigma, solution.rho}),
                  "error_bound"_a = solution.error_bound, "bound_is_estimate"_a = solution.bound_is_estimate,
                  "steps"_a = solution.steps, "exact"_a = solution.exact, "converged"_a = solution.converged,
                  "measures"_a = measures);
  if (auto& fields = solution.fields)
    solved["fields"] = py::make_tuple(fields->direction, fields->residual, block(std::move(fields->electric)),
                                      block(std::move(fields->current)), block(std::move(fields->potential)),
                                      block(std::move(fields->stream)));
  return solved;
}

py::dict solve(const Words& words, const py::object& arrays, std::optional<int> direction,
               const py::object& listener) {
  const Session session;
  Words all = words;
  all.emplace_back("input", "the medium");  // The arrays stand for it.
  JobOptions options = read_job_options(given_options(all));
  options.fields = direction ? 1 : 0;
  options.field_direction = direction.value_or(0);
  SiteArrays sites = site_arrays(arrays);
  Observer observer(listener);
  SolverOptions resolved;
  const JobHooks hooks{.notify = observer.notify(),
                       .planned = [&](const Plan& plan) { resolved = plan.solver; },
                       .progress =
                           [&](const Progress& now) {
                             observer.tell("steps", now.steps, now.bound, resolved.steps.value_or(1),
                                           resolved.tolerance);
                           },
                       .stop_requested = [&] { return observer.must_stop(); }};
  SolvedMedium solved = observer.watch([&] { return solve_medium(options, std::move(sites), hooks); });
  if (!solved.solution) throw Failure("the solve was stopped");
  return dict_of(std::move(*solved.solution), solved.parameters);
}

}  // namespace

void bind_solver(py::module_& module) { module.def("solve", solve); }

}  // namespace grainspec::python
