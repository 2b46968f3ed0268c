// Bounds and sweeps, which need no solve.
#include "binding.hpp"
#include "grainspec/io/sweep.hpp"
#include "grainspec/transport/bounds.hpp"

namespace grainspec::python {
namespace {

Material material_of(const Words& words) { return read_job_options(given_options(words)).material; }

py::tuple region(const Extent& box, std::vector<Complex> points) {
  return py::make_tuple(py::make_tuple(box.real.low, box.real.high),
                        py::make_tuple(box.imaginary.low, box.imaginary.high), block(std::move(points)));
}

py::tuple bounds(const Words& words, const std::vector<double>& masses, std::optional<double> moment) {
  const Material material = material_of(words);
  if (masses.size() > 1) {
    const Interval range{masses[0], masses[1]};
    return region(extent(material, range), boundary(material, range));
  }
  const Lens lens =
      moment ? bounding_lens(material, masses.at(0), *moment) : bounding_lens(material, masses.at(0));
  return region(extent(lens), boundary(lens));
}

py::object inverse_bounds(const Words& words, Complex measured) {
  const std::optional<Interval> masses = mass_bounds(material_of(words), measured);
  return masses ? py::object(py::make_tuple(masses->low, masses->high)) : py::none();
}

template <class T>
std::vector<T> unpacked(const std::string& bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  std::copy_n(bytes.data(), values.size() * sizeof(T), reinterpret_cast<char*>(values.data()));
  return values;
}

template <class Sweep>
py::tuple swept(const std::string& pairs, const Sweep& sweep_of) {
  const auto materials = unpacked<Material>(pairs);
  std::vector<double> error_bounds(materials.size());
  SweptMeans means;
  {
    const py::gil_scoped_release released;
    means = sweep_of(materials);
    for (std::size_t i = 0; i < materials.size(); ++i)
      error_bounds[i] = means.error.bound(materials[i]) + means.allowance[i];
  }
  return py::make_tuple(block(std::move(means.sigma)), block(std::move(means.sigma_stderr)),
                        block(std::move(means.estimate)), block(std::move(means.estimate_stderr)),
                        block(std::move(error_bounds)));
}

py::tuple sweep_result(const std::string& path, std::optional<std::string_view> image,
                       const std::string& pairs) {
  return swept(pairs, [&](std::span<const Material> materials) {
    ResultFile result = image ? ResultFile::from_image(*image) : ResultFile(path);
    return sweep(result, materials);
  });
}

py::tuple sweep_measure(int kind, int dim, const std::string& atoms, std::optional<int> steps,
                        const std::string& pairs) {
  Solution solution;
  solution.exact = !steps;
  solution.steps = steps.value_or(0);
  solution.measures.push_back({{all_measure_kinds.at(kind), dim, unpacked<Atom>(atoms)}, {}});
  return swept(pairs, [&](std::span<const Material> materials) { return sweep({&solution, 1}, materials); });
}

}  // namespace

void bind_theory(py::module_& module) {
  module.def("bounds", bounds);
  module.def("mass_bounds", inverse_bounds);
  module.def("sweep_result", sweep_result);
  module.def("sweep_measure", sweep_measure);
}

}  // namespace grainspec::python
