#include "grainspec/io/result.hpp"

#include <algorithm>
#include <map>

#include "base/hdf5_image.hpp"
#include "io/estimate_writer.hpp"
#include "io/field_file.hpp"
#include "io/result_format.hpp"
#include "io/streams.hpp"

namespace grainspec {
namespace {

struct AtomReaders {
  RowReader<Index> offsets;
  RowReader<double> lambda;
  RowReader<double> amplitudes;
};

template <class T>
Matrix3<T> tensor_of(std::span<const T> entries, int dim) {
  Matrix3<T> tensor;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) tensor(i, j) = entries[dim * i + j];
  return tensor;
}

template <class T>
std::vector<Matrix3<T>> read_tensors(hid_t file, const std::string& name, int dim, Index count) {
  const std::vector<T> entries = h5::read<T>(file, name);
  const Index size = Index{dim} * dim;
  if (std::ssize(entries) != count * size) throw Failure(name + " has the wrong shape");
  std::vector<Matrix3<T>> tensors(count);
  for (Index i = 0; i < count; ++i) tensors[i] = tensor_of(std::span(entries).subspan(i * size), dim);
  return tensors;
}

/// From NAME_real and NAME_imag.
std::vector<Complex> read_field(hid_t group, const std::string& name, Index count) {
  std::vector<Complex> values(count);
  for (const bool is_real : {true, false}) {
    const std::vector<double> part = h5::read<double>(group, name + (is_real ? "_real" : "_imag"));
    if (std::ssize(part) != count) throw Failure(name + " has the wrong shape");
    for (Index i = 0; i < count; ++i) is_real ? values[i].real(part[i]) : values[i].imag(part[i]);
  }
  return values;
}

}  // namespace

std::vector<MeanDataset> mean_datasets(const Layout& layout) {
  const auto dim = static_cast<hsize_t>(layout.dim);
  std::vector<MeanDataset> datasets{{"effective/sigma", {dim, dim}, layout.sigma(), true},
                                    {"effective/rho", {dim, dim}, layout.rho(), true}};
  for (Index m = 0; m < std::ssize(layout.measures); ++m) {
    const std::string group = group_of(layout.measures[m]);
    if (layout.bins > 0)
      datasets.push_back(
          {group + "histogram", {static_cast<hsize_t>(layout.bins), dim, dim}, layout.histogram(m)});
    datasets.push_back({group + "moments", {stored_moments, dim, dim}, layout.moments(m)});
  }
  if (layout.has_phase_means) {
    datasets.push_back({"phases/conductivity", {dim, dim}, layout.voigt(), true});
    datasets.push_back({"phases/resistivity", {dim, dim}, layout.resistivity(), true});
  }
  if (layout.phases > 0)
    datasets.push_back({"phases/fractions", {static_cast<hsize_t>(layout.phases)}, layout.fractions()});
  return datasets;
}

Statistics read_statistics(hid_t file, const Layout& layout, Index realizations) {
  const auto read = [&](const char* suffix) {
    std::vector<double> sample;
    for (const MeanDataset& mean : mean_datasets(layout)) {
      const h5::Handle dataset = h5::open(file, mean.name + suffix);
      if (h5::shape_of(dataset) != mean.shape) throw Failure(mean.name + suffix + " has the wrong shape");
      sample.resize(mean.start + mean.values() * (mean.is_complex ? 2 : 1));
      h5::read_rows(dataset, mean.type(), 0, &sample[mean.start], mean.values());
    }
    return sample;
  };
  return {realizations, read(""), read("_stderr")};
}

struct ResultFile::State {
  State(Path name, h5::Handle opened) : path(std::move(name)), file(std::move(opened)) {
    if (h5::exists(file, "realizations/bound_is_estimate"))
      bound_is_estimate.emplace(file, "realizations/bound_is_estimate");
    for (const MeasureKind kind : description.measures()) {
      const std::string group = group_of(kind) + "atoms/";
      atoms.emplace(kind, AtomReaders{{file, group + "offsets"},
                                      {file, group + "lambda"},
                                      {file, group + "amplitudes", {dim}}});
    }
    if (h5::exists(file, controls_dataset))
      controls.emplace(file, controls_dataset,
                       h5::Shape(1, h5::row_size(h5::shape_of(h5::open(file, controls_dataset)))));
  }

  template <class T>
  [[nodiscard]] Averaged<std::vector<Matrix3<T>>> averaged(const std::string& name, Index count) const {
    if (count == 0) return {};
    return reading(path, [&]() -> Averaged<std::vector<Matrix3<T>>> {
      return {read_tensors<T>(file, name, static_cast<int>(dim), count),
              read_tensors<T>(file, name + "_stderr", static_cast<int>(dim), count)};
    });
  }

  [[nodiscard]] Averaged<Tensor> effective(const std::string& name) const {
    const auto one = averaged<Complex>("effective/" + name, 1);
    return {one.mean[0], one.standard_error[0]};
  }

  void require(MeasureKind kind) const {
    if (!atoms.contains(kind))
      throw InputError(path.string() + " does not hold the measure " + name_of(kind));
  }

  Path path;
  h5::Handle file;
  Description description = read_description(file, path, result_format);
  hsize_t dim = description.lattice().dim;
  RowReader<Index> index{file, "realizations/index"};
  RowReader<Complex> sigma{file, "realizations/sigma", {dim, dim}};
  RowReader<Complex> rho{file, "realizations/rho", {dim, dim}};
  RowReader<double> error_bound{file, "realizations/error_bound"};
  RowReader<std::int32_t> steps{file, "realizations/steps"};
  RowReader<std::uint8_t> exact{file, "realizations/exact"};
  RowReader<std::uint8_t> converged{file, "realizations/converged"};
  std::optional<RowReader<std::uint8_t>> bound_is_estimate;
  std::map<MeasureKind, AtomReaders> atoms;
  std::optional<RowReader<double>> controls;
};

ResultFile::ResultFile(const Path& path)
    : state_(reading(path, [&path] { return std::make_unique<State>(path, h5::open_file(path)); })) {}
ResultFile::ResultFile(std::unique_ptr<State> state) : state_(std::move(state)) {}
ResultFile::ResultFile(ResultFile&&) noexcept = default;
ResultFile& ResultFile::operator=(ResultFile&&) noexcept = default;
ResultFile::~ResultFile() = default;

ResultFile ResultFile::from_image(std::string_view image) {
  const Path name = "the result in memory";
  return ResultFile(reading(name, [&] { return std::make_unique<State>(name, h5::open_image(image)); }));
}

const Description& ResultFile::description() const { return state_->description; }

Index ResultFile::realizations() const { return state_->index.rows(); }

Index ResultFile::kept() const {
  if (state_->atoms.empty()) return 0;
  return std::max<Index>(0, state_->atoms.begin()->second.offsets.rows() - 1);
}

Row ResultFile::row(Index position) {
  State& state = *state_;
  if (position < 0 || position >= realizations())
    throw InputError(state.path.string() + " has no realization at position " + std::to_string(position));
  const auto dim = static_cast<int>(state.dim);
  return reading(state.path, [&] {
    return Row{
        .index = state.index.read(position)[0],
        .sigma = tensor_of(state.sigma.read(position), dim),
        .rho = tensor_of(state.rho.read(position), dim),
        .error_bound = state.error_bound.read(position)[0],
        .steps = state.steps.read(position)[0],
        .exact = state.exact.read(position)[0] != 0,
        .converged = state.converged.read(position)[0] != 0,
        .bound_is_estimate = state.bound_is_estimate && state.bound_is_estimate->read(position)[0] != 0};
  });
}

std::vector<double> ResultFile::controls(Index position) {
  return reading(state_->path, [this, position] {
    const auto values = state_->controls && state_->controls->rows() > 0 ? state_->controls->read(position)
                                                                         : std::span<const double>();
    return std::vector(values.begin(), values.end());
  });
}

Measure ResultFile::atoms(MeasureKind kind, Index position) {
  state_->require(kind);
  if (position < 0 || position >= kept())
    throw InputError(state_->path.string() + " holds the atoms of " + std::to_string(kept()) +
                     " realizations (`keep-atoms`), and none at position " + std::to_string(position));
  AtomReaders& readers = state_->atoms.at(kind);
  const auto dim = static_cast<int>(state_->dim);
  return reading(state_->path, [&] {
    const auto offsets = readers.offsets.read(position, 2);
    const Index count = offsets[1] - offsets[0];
    const auto lambda = readers.lambda.read(offsets[0], count);
    const auto amplitudes = readers.amplitudes.read(offsets[0], count);
    Measure measure{kind, dim, std::vector<Atom>(count)};
    for (Index i = 0; i < count; ++i) {
      measure.atoms[i].lambda = lambda[i];
      std::copy_n(&amplitudes[dim * i], dim, measure.atoms[i].amplitude.begin());
    }
    return measure;
  });
}

Averaged<Tensor> ResultFile::sigma() const { return state_->effective("sigma"); }

Averaged<Tensor> ResultFile::rho() const { return state_->effective("rho"); }

Averaged<std::vector<RealTensor>> ResultFile::histogram(MeasureKind kind) const {
  state_->require(kind);
  return state_->averaged<double>(group_of(kind) + "histogram", description().integer("bins"));
}

Averaged<std::vector<RealTensor>> ResultFile::moments(MeasureKind kind) const {
  state_->require(kind);
  return state_->averaged<double>(group_of(kind) + "moments", stored_moments);
}

std::vector<Index> ResultFile::with_fields() const {
  std::vector<Index> indices;
  for (const auto& entry :
       reading(state_->path, [this] { return stored_fields(state_->file, state_->path); }))
    indices.push_back(entry.first);
  return indices;
}

Fields ResultFile::fields(Index realization) const {
  const State& state = *state_;
  const Lattice lattice = description().lattice();
  return reading(state.path, [&] {
    const std::optional<StoredFields> stored = stored_fields_of(state.file, state.path, realization);
    if (!stored)
      throw InputError(state.path.string() + " does not hold the fields of realization " +
                       std::to_string(realization));
    const h5::Handle group = h5::open(state.file, fields_group(realization));
    Fields fields;
    while (direction_name(fields.direction) != stored->direction)
      if (++fields.direction == lattice.dim) throw Failure("its fields have no direction");
    fields.residual = stored->residual;
    fields.electric = read_field(group, "E", lattice.dim * lattice.sites());
    fields.current = read_field(group, "J", lattice.dim * lattice.sites());
    fields.potential = read_field(group, "phi", lattice.sites());
    if (h5::exists(group, "psi_real"))
      fields.stream = read_field(group, "psi", (lattice.dim == 3 ? 3 : 1) * lattice.sites());
    return fields;
  });
}

std::vector<double> ResultFile::numbers(const std::string& dataset) const {
  if (!h5::exists(state_->file, dataset))
    throw InputError(state_->path.string() + " does not hold " + dataset);
  try {
    return h5::read<double>(state_->file, dataset);
  } catch (const Failure& failure) {
    throw InputError(state_->path.string() + ": " + dataset +
                     " is no array of real numbers: " + failure.what());
  }
}

std::int64_t ResultFile::hdf5_id() const { return state_->file; }

std::string ResultFile::image() const { return h5::image_of(state_->file); }

}  // namespace grainspec
