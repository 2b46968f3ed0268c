#include "io/result_writer.hpp"

#include "io/result_format.hpp"
#include "io/streams.hpp"
#include "io/xdmf.hpp"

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
  }

  void finish() {
    const auto finish_each = [](auto&... writers) { (writers.finish(), ...); };
    finish_each(index_, sigma_, rho_, error_bound_, steps_, exact_, converged_);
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

/// Returns how many missed the tolerance.
Index write_realizations(hid_t file, const Parts& parts, const IndexSet& kept, const Layout& layout) {
  RowsWriter rows(file, layout.dim);
  std::vector<AtomsWriter> atoms;
  atoms.reserve(layout.measures.size());
  for (const MeasureKind kind : layout.measures) atoms.emplace_back(file, kind, layout.dim);
  Index unconverged = 0;
  for_each_record(parts, kept, [&](const Record& record) {
    rows.add(record.row);
    if (!record.row.converged) ++unconverged;
    for (std::size_t m = 0; m < record.measures.size(); ++m) atoms[m].add(record.measures[m]);
  });
  rows.finish();
  for (AtomsWriter& writer : atoms) writer.finish();
  return unconverged;
}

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

void warn_of_dropped_atoms(const Parts& parts, const IndexSet& kept, const Notify& warn) {
  IndexSet dropped;
  for (const Part& part : parts) dropped = dropped + (part.with_atoms - kept);
  if (dropped.empty() || !warn) return;
  warn("warning: the atoms of realizations " + dropped.text() +
       " are left out: a result file holds those of its first realizations, and realization " +
       std::to_string((indices_of(parts) - kept)[0]) + " has none");
}

void warn_of_mixed_directions(const std::map<Index, StoredFields>& fields, const Notify& warn) {
  IndexSet others;
  for (const auto& [index, stored] : fields)
    if (stored.direction != fields.begin()->second.direction) others.append({index, index + 1});
  if (others.empty() || !warn) return;
  warn("warning: the fields of realizations " + others.text() + " are not for a mean field along " +
       fields.begin()->second.direction + ", as the first are; each states its direction");
}

}  // namespace

Index write_result(const Parts& parts, ResultTarget target, const Notify& warn) {
  const Layout layout(target.description);
  const IndexSet indices = indices_of(parts);
  const IndexSet kept = leading_with_atoms(parts);
  const std::map<Index, StoredFields> fields = fields_of(parts);
  warn_of_dropped_atoms(parts, kept, warn);
  warn_of_mixed_directions(fields, warn);

  Attributes& parameters = target.description.parameters;
  parameters["output"] = target.output.string();
  parameters["first"] = indices[0];
  parameters["realizations"] = indices.size();
  parameters["keep-atoms"] = kept.size() == indices.size() ? Attribute("all") : Attribute(kept.size());
  parameters["fields"] = static_cast<Index>(fields.size());
  if (!fields.empty()) parameters["field-direction"] = fields.begin()->second.direction;

  PendingFile pending(target.output, target.temporary);
  Index unconverged = 0;
  writing(target.output, [&] {
    h5::Handle file = h5::create_file(pending.temporary());
    unconverged = write_realizations(file, parts, kept, layout);
    write_statistics(file, statistics_of(parts), layout);
    write_edges(file, layout);
    for (const auto& [index, stored] : fields) copy_fields(stored.file, index, file);
    if (target.last_words) target.description.origin.merge(target.last_words());
    write_description(file, result_format, target.description);
    file.close();
  });
  pending.commit();
  update_xdmf(target.output, target.description.lattice(), warn);
  return unconverged;
}

}  // namespace grainspec
