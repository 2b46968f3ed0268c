#include "grainspec/io/result.hpp"

#include <map>

#include "io/result_format.hpp"
#include "io/streams.hpp"

namespace grainspec {
namespace {

struct AtomReaders {
  RowReader<Index> offsets;
  RowReader<double> lambda;
  RowReader<double> amplitudes;
};

Tensor tensor_of(std::span<const Complex> entries, int dim) {
  Tensor tensor;
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j) tensor(i, j) = entries[dim * i + j];
  return tensor;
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
  explicit State(Path name) : path(std::move(name)) {
    for (const MeasureKind kind : description.measures()) {
      const std::string group = group_of(kind) + "atoms/";
      atoms.emplace(kind, AtomReaders{{file, group + "offsets"},
                                      {file, group + "lambda"},
                                      {file, group + "amplitudes", {dim}}});
    }
  }

  Path path;
  h5::Handle file = h5::open_file(path);
  Description description = read_description(file, path, result_format);
  hsize_t dim = description.lattice().dim;
  RowReader<Index> index{file, "realizations/index"};
  RowReader<Complex> sigma{file, "realizations/sigma", {dim, dim}};
  RowReader<Complex> rho{file, "realizations/rho", {dim, dim}};
  RowReader<double> error_bound{file, "realizations/error_bound"};
  RowReader<std::int32_t> steps{file, "realizations/steps"};
  RowReader<std::uint8_t> exact{file, "realizations/exact"};
  RowReader<std::uint8_t> converged{file, "realizations/converged"};
  std::map<MeasureKind, AtomReaders> atoms;
};

ResultFile::ResultFile(const Path& path)
    : state_(reading(path, [&path] { return std::make_unique<State>(path); })) {}
ResultFile::ResultFile(ResultFile&&) noexcept = default;
ResultFile& ResultFile::operator=(ResultFile&&) noexcept = default;
ResultFile::~ResultFile() = default;

const Description& ResultFile::description() const { return state_->description; }

Index ResultFile::realizations() const { return state_->index.rows(); }

Index ResultFile::kept() const {
  return std::max<Index>(0, state_->atoms.begin()->second.offsets.rows() - 1);
}

Row ResultFile::row(Index position) {
  State& state = *state_;
  const auto dim = static_cast<int>(state.dim);
  return reading(state.path, [&] {
    return Row{.index = state.index.read(position)[0],
               .sigma = tensor_of(state.sigma.read(position), dim),
               .rho = tensor_of(state.rho.read(position), dim),
               .error_bound = state.error_bound.read(position)[0],
               .steps = state.steps.read(position)[0],
               .exact = state.exact.read(position)[0] != 0,
               .converged = state.converged.read(position)[0] != 0};
  });
}

Measure ResultFile::atoms(MeasureKind kind, Index position) {
  const auto found = state_->atoms.find(kind);
  if (found == state_->atoms.end())
    throw InputError(state_->path.string() + " does not hold the measure " + name_of(kind));
  AtomReaders& readers = found->second;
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

}  // namespace grainspec
