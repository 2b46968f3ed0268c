#include "io/estimate_writer.hpp"

#include "ensemble/improved_mean.hpp"

namespace grainspec {

void EstimateWriter::add(const Record& record) {
  if (width_ == 0) width_ = record.controls.size();
  if (count_++ == 0 && width_ > 0) controls_.emplace(file_, controls_dataset, h5::Shape(1, width_));
  if (record.controls.size() != width_) controls_.reset();
  if (!controls_) return;
  for (const double control : record.controls) controls_->add(control);
}

void EstimateWriter::finish(const Description& description, const Statistics& statistics) {
  std::optional<RowReader<double>> controls;
  if (controls_) {
    controls_->finish();
    controls.emplace(file_, controls_dataset, h5::Shape(1, width_));
  } else if (width_ > 0) {
    if (h5::exists(file_, controls_dataset))
      h5::check(H5Ldelete(file_, controls_dataset, H5P_DEFAULT), "remove the controls");
    RowWriter<double>(file_, controls_dataset, h5::Shape(1, width_)).finish();
  }
  const Layout layout(description);
  const int dim = layout.dim;
  const h5::Shape shape(2, dim);
  RowReader<Complex> sigmas(file_, "realizations/sigma", shape);
  const auto each_row = [&](const RowVisitor& visit) {
    for (Index position = 0; position < count_; ++position) {
      Tensor sigma;
      const std::span<const Complex> entries = sigmas.read(position);
      for (int k = 0; k < dim * dim; ++k) sigma(k / dim, k % dim) = entries[k];
      visit(sigma, controls ? controls->read(position) : std::span<const double>());
    }
  };
  const Estimate estimate = estimate_of(description, statistics, each_row);
  const auto write = [&](const char* name, const Tensor& tensor) {
    std::vector<Complex> entries(layout.entries());
    for (int k = 0; k < dim * dim; ++k) entries[k] = tensor(k / dim, k % dim);
    h5::Handle dataset = h5::create_dataset(group_, name, h5::type_of<Complex>(), shape);
    h5::write_rows(dataset, 0, entries);
    dataset.close();
  };
  write("sigma", estimate.sigma);
  write("sigma_stderr", estimate.sigma_stderr);
  h5::write_attribute(group_, "method", estimate.method.empty() ? "the plain mean" : estimate.method);
}

}  // namespace grainspec
