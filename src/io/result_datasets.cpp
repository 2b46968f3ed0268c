#include "io/result_datasets.hpp"

#include "io/estimate_writer.hpp"
#include "io/result_format.hpp"
#include "io/streams.hpp"

namespace grainspec {
namespace {

class RowsWriter {
 public:
  RowsWriter(hid_t file, int dim) : group_(h5::create_group(file, "realizations")), dim_(dim) {}

  void add(const Row& row) {
    index_.add(row.index);
    for (int i = 0; i < dim_; ++i)
      for (int j = 0; j < dim_; ++j) {
        sigma_.add(row.sigma(i, j));
        rho_.add(row.rho(i, j));
      }
    error_bound_.add(row.error_bound);
    steps_.add(row.steps);
    exact_.add(row.exact ? 1 : 0);
    converged_.add(row.converged ? 1 : 0);
    bound_is_estimate_.add(row.bound_is_estimate ? 1 : 0);
  }

  void finish() {
    const auto finish_each = [](auto&... writers) { (writers.finish(), ...); };
    finish_each(index_, sigma_, rho_, error_bound_, steps_, exact_, converged_, bound_is_estimate_);
  }

 private:
  h5::Handle group_;
  int dim_;
  RowWriter<Index> index_{group_, "index"};
  RowWriter<Complex> sigma_{group_, "sigma", h5::Shape(2, dim_)};
  RowWriter<Complex> rho_{group_, "rho", h5::Shape(2, dim_)};
  RowWriter<double> error_bound_{group_, "error_bound"};
  RowWriter<std::int32_t> steps_{group_, "steps"};
  RowWriter<std::uint8_t> exact_{group_, "exact"};
  RowWriter<std::uint8_t> converged_{group_, "converged"};
  RowWriter<std::uint8_t> bound_is_estimate_{group_, "bound_is_estimate"};
};

class AtomsWriter {
 public:
  AtomsWriter(hid_t file, MeasureKind kind, int dim)
      : group_(h5::create_group(file, group_of(kind) + "atoms")),
        amplitudes_(group_, "amplitudes", h5::Shape(1, dim)) {
    offsets_.add(0);
  }

  void add(const Measure& measure) {
    for (const Atom& atom : measure.atoms) {
      lambda_.add(atom.lambda);
      for (int k = 0; k < measure.dim; ++k) amplitudes_.add(atom.amplitude[k]);
    }
    offsets_.add(count_ += std::ssize(measure.atoms));
  }

  void finish() {
    lambda_.finish();
    amplitudes_.finish();
    offsets_.finish();
  }

 private:
  h5::Handle group_;
  RowWriter<double> amplitudes_;
  RowWriter<double> lambda_{group_, "lambda"};
  RowWriter<Index> offsets_{group_, "offsets"};
  Index count_ = 0;
};

void write_statistics(hid_t file, const Statistics& statistics, const Layout& layout) {
  const auto write = [&](const char* suffix, const std::vector<double>& sample) {
    for (const MeanDataset& mean : mean_datasets(layout)) {
      h5::Handle dataset = h5::create_dataset(file, mean.name + suffix, mean.type(), mean.shape);
      h5::write_rows(dataset, mean.type(), 0, &sample[mean.start], mean.values());
      dataset.close();
    }
  };
  write("", statistics.means());
  write("_stderr", statistics.standard_errors());
}

void write_edges(hid_t file, const Layout& layout) {
  if (layout.bins == 0) return;
  for (const MeasureKind kind : layout.measures) {
    RowWriter<double> edges(file, group_of(kind) + "edges");
    for (Index k = 0; k <= layout.bins; ++k)
      edges.add(static_cast<double>(k) / static_cast<double>(layout.bins));
    edges.finish();
  }
}

struct Stopped {};

}  // namespace

std::optional<Index> write_datasets(hid_t file, const Parts& parts, const IndexSet& kept,
                                    const Description& description, const std::function<bool()>& must_stop) {
  const Layout layout(description);
  EstimateWriter estimate(file);
  RowsWriter rows(file, layout.dim);
  std::vector<AtomsWriter> atoms;
  atoms.reserve(layout.measures.size());
  for (const MeasureKind kind : layout.measures) atoms.emplace_back(file, kind, layout.dim);
  Index unconverged = 0;
  Statistics statistics;
  try {
    statistics = for_each_record(parts, kept, [&](const Record& record) {
      if (must_stop && must_stop()) throw Stopped();
      rows.add(record.row);
      estimate.add(record);
      if (!record.row.converged) ++unconverged;
      for (std::size_t m = 0; m < record.measures.size(); ++m) atoms[m].add(record.measures[m]);
    });
  } catch (const Stopped&) {
    return std::nullopt;
  }
  rows.finish();
  for (AtomsWriter& writer : atoms) writer.finish();
  write_statistics(file, statistics, layout);
  write_edges(file, layout);
  estimate.finish(description, statistics);
  return unconverged;
}

}  // namespace grainspec
