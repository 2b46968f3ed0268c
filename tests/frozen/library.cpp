// A user's program of release 1.0. It makes the main calls of every public header, alone or on several ranks.
// Usage: frozen-library DATA_FOLDER SCRATCH_FOLDER
#include <fcntl.h>

#include <grainspec/base/attributes.hpp>
#include <grainspec/base/error.hpp>
#include <grainspec/base/files.hpp>
#include <grainspec/base/hdf5.hpp>
#include <grainspec/base/memory.hpp>
#include <grainspec/base/mpi.hpp>
#include <grainspec/base/numbers.hpp>
#include <grainspec/base/petsc.hpp>
#include <grainspec/base/petsc_session.hpp>
#include <grainspec/base/table.hpp>
#include <grainspec/base/tensor.hpp>
#include <grainspec/base/text.hpp>
#include <grainspec/base/version.hpp>
#include <grainspec/ensemble/description.hpp>
#include <grainspec/ensemble/row.hpp>
#include <grainspec/ensemble/statistics.hpp>
#include <grainspec/io/result.hpp>
#include <grainspec/io/summary.hpp>
#include <grainspec/io/sweep.hpp>
#include <grainspec/job/job.hpp>
#include <grainspec/job/merge.hpp>
#include <grainspec/lattice/discretisation.hpp>
#include <grainspec/lattice/helmholtz.hpp>
#include <grainspec/lattice/lattice.hpp>
#include <grainspec/lattice/lattice_dataset.hpp>
#include <grainspec/lattice/operators.hpp>
#include <grainspec/lattice/poisson.hpp>
#include <grainspec/medium/formats/map.hpp>
#include <grainspec/medium/formats/orientation_table.hpp>
#include <grainspec/medium/medium.hpp>
#include <grainspec/medium/source.hpp>
#include <grainspec/spectral/exact.hpp>
#include <grainspec/spectral/histogram.hpp>
#include <grainspec/spectral/material.hpp>
#include <grainspec/spectral/measure.hpp>
#include <grainspec/spectral/projected_block.hpp>
#include <grainspec/spectral/quadrature.hpp>
#include <grainspec/transport/bounds.hpp>
#include <grainspec/transport/effective.hpp>
#include <grainspec/transport/estimates.hpp>
#include <grainspec/transport/fields.hpp>
#include <grainspec/transport/solver.hpp>
#include <grainspec/transport/sweep.hpp>
#include <iostream>
#include <numeric>

namespace {

using namespace grainspec;

void expect(bool holds, int line) {
  if (!holds) throw std::logic_error("the expectation on line " + std::to_string(line) + " failed");
}
#define EXPECT(...) expect(static_cast<bool>(__VA_ARGS__), __LINE__)

bool near(Complex a, Complex b) { return std::abs(a - b) < 1e-8; }
template <class T>
bool near(const Matrix3<T>& a, const Matrix3<T>& b) {
  return largest_entry(a - b) < 1e-8;
}

template <class Call>
bool refused(const Call& call) {
  try {
    call();
  } catch (const InputError&) {
    return true;
  }
  return false;
}

void ignore(const std::string& /*remark*/) {}

const Lattice box{.dim = 3, .size = {4, 3, 6}, .spacing = {1, 1, 1}};
const Material crystal{.sigma1 = {3, 1}, .sigma2 = {1, 0}};

MediumOptions box_of_grains() {
  MediumOptions options;
  options.dim = 3;
  options.grains = {2, 3, 3};
  options.grain_size = {2, 1, 2};
  options.orientations = OrientationLaw::watson;
  options.concentration = 2;
  options.texture_axis = Vector3{1, 0, 1};
  options.seed = 11;
  return options;
}

void use_numbers_and_text(const Path& scratch) {
  EXPECT(!version().empty());
  EXPECT(parse_real("2.5") == 2.5 && parse_integer("-3") == -3 && parse_complex("1-2i") == Complex(1, -2));
  EXPECT(format_number(0.1) == "0.1" && format_number(1.0 / 3, 2) == "0.33");
  EXPECT(parse_complex(format_number(crystal.sigma1)) == crystal.sigma1);
  EXPECT(!format_bytes(1e9).empty() && !format_duration(200).empty());
  EXPECT(to_text(Attribute(std::vector<Index>{4, 4, 8})) == "4x4x8");
  EXPECT(trim(" a ") == "a" && lower_case("Ab") == "ab" && split("a,b", ',').size() == 2);
  EXPECT(join({"a", "b"}, "+") == "a+b" && in_quotes("a") == "'a'" && printable("a") == "a");
  EXPECT(decode_text("a\r\n") == "a\n" && !is_wide_text("abcd") && without_byte_order_mark("a") == "a");

  const RealTensor stretch = RealTensor::identity() + outer({1, 2, 2});
  EXPECT(near(inverse(to_complex(stretch), 3) * to_complex(transpose(stretch)), Tensor::identity()));
  const SymmetricEigen eigen = symmetric_eigen(stretch, 3);
  EXPECT(near(*std::max_element(eigen.values.begin(), eigen.values.end()), 10.0));
  EXPECT(near(dot(eigen.vectors[0], eigen.vectors[1]), 0.0));

  CsvWriter writer;
  writer.text("Sigma1 Re");
  writer.text("name");
  writer.end_row();
  writer.number(1.5);
  writer.text("ice");
  writer.end_row();
  const Path path = with_suffix(scratch / "table", ".csv");
  require_writable(path, false);
  write_text_file(path, writer.contents());
  require_readable(path);
  EXPECT(refused([&] { require_distinct(path, path); }));
  const Table table(path, {"sigma1_re", "name"});
  EXPECT(table.column("sigma1_re") == 0U && table.columns() == 2 && table.header().size() == 2);
  EXPECT(table.real(table.rows().at(0), 0) == 1.5 && table.complex(table.rows().at(0), 0) == 1.5);
  EXPECT(table.portable(table.rows().at(0), 1) == "ice" && column_key("Sigma1 Re (S/m)") == "sigma1re");
  LineReader lines(path);
  EXPECT(lines.next() == "Sigma1 Re,name" && lines.number() == 1);
  EXPECT(read_text(path) == writer.contents() && read_bytes(path, 5) == "Sigma");
}

void use_files_and_memory(const Path& scratch) {
  const auto digits = std::as_bytes(std::span("123456789", 9));
  PendingFile pending(scratch / "digits");
  {
    File file(pending.temporary(), O_RDWR | O_CREAT);
    file.write(digits);
    file.sync();
    std::array<std::byte, 2> two{};
    EXPECT(file.size() == 9 && file.read_at(7, two) && !file.read_at(8, two));
  }
  pending.commit();
  rename_durably(scratch / "digits", scratch / "moved");
  EXPECT(checksum(digits) == 0xcbf43926 && file_checksum(scratch / "moved") == "crc32:cbf43926");

  std::vector<double> values(box.sites());
  std::iota(values.begin(), values.end(), 0.0);
  h5::Handle file = h5::create_file(scratch / "plain.h5");
  h5::write(h5::create_group(file, "group"), "pair", {2}, std::vector<Complex>{{1, 2}, {3, 4}});
  write_slab(h5::create_dataset(file, "sites", h5::type_of<double>(), dataset_shape(box)),
             h5::type_of<double>(), box, slab_of(box), values.data());
  h5::write_attributes(file, {{"count", Index{3}}});
  file.close();
  file = h5::open_file(scratch / "plain.h5");
  EXPECT(h5::is_hdf5(scratch / "plain.h5") && h5::exists(file, "group/pair") &&
         h5::children(file).size() == 2);
  EXPECT(h5::read<double>(file, "sites") == values && h5::shape_of(h5::open(file, "sites")).at(0) == 6);
  EXPECT(h5::read_rows<Complex>(h5::open(file, "group/pair"), 1, 1).at(0) == Complex(3, 4));
  EXPECT(h5::read_attribute(file, "count") == Attribute(Index{3}) && h5::read_attributes(file).size() == 1);

  const MemorySharing sharing(2);
  EXPECT(memory_limit().bytes > 0 && !memory_limit(2).source.empty() && peak_memory() > 0);
  EXPECT(refused([] { require_memory(1e30, "this"); }));
}

void use_ranks(MPI_Comm world) {
  const int ranks = size_of(world);
  const Communicator own(world, rank_of(world));
  EXPECT(size_of(own.get()) == 1 && size_of(Communicator::node(world).get()) <= ranks);
  EXPECT(sum_over(world, 1.0) == ranks && max_over(world, rank_of(world)) == ranks - 1);
  EXPECT(any_of(world, rank_of(world) == 0) && (ranks == 1 || launcher_rank() == rank_of(world)));
  std::string text = std::to_string(rank_of(world));
  broadcast(world, text);
  EXPECT(text == "0");
  EXPECT(refused([&] {
    collectively(world, [&] {
      if (rank_of(world) == 0) throw InputError("on one rank");
    });
  }));
  Statistics statistics(1);
  for (const double value : {1.0, 3.0}) statistics.add(std::array{value});
  EXPECT(near(statistics.standard_errors().at(0), 1.0));
  statistics.merge(Statistics(statistics));
  statistics.reduce(world);
  EXPECT(rank_of(world) != 0 || (statistics.count() == Index{4} * ranks && near(statistics.means()[0], 2.0)));
}

void use_operators(MPI_Comm world) {
  validate(box);
  EXPECT(size_text(box) == "4x3x6" && box.planes() == 6 && box.coordinates(5)[1] == 1);
  const Discretisation forward{.scheme = Scheme::forward, .boundary = Boundary::periodic};
  EXPECT(forward.has_curl() && name_of(Scheme::rotated) == "rotated" &&
         name_of(FftPlan::measure) == "measure");
  EXPECT(name_of(Boundary::dirichlet) == "dirichlet");
  EXPECT(is_pinned(box, {Scheme::forward, Boundary::dirichlet}, 0));

  // A wave of period 4 along x, on which grad^T grad is 2.
  std::vector<double> wave(slab_of(box, rank_of(world), size_of(world)).planes() * box.plane_sites());
  for (std::size_t site = 0; site < wave.size(); ++site) wave[site] = std::array{1, 0, -1, 0}[site % 4];
  EXPECT(near(PoissonSolver(box, forward, world).solve(wave).at(0), 0.5));
  Helmholtz helmholtz(box, forward, world, FftPlan::estimate);
  const std::vector<double> field = helmholtz.gradient(wave);
  const HelmholtzParts parts = helmholtz.split(field);
  EXPECT(near(parts.gradient.at(0), -1.0) && near(parts.curl.at(0), 0.0) && near(parts.constant[0], 0.0));
  EXPECT(near(helmholtz.potential(field).at(0), 1.0) && near(helmholtz.stream_function(field).at(0), 0.0));

  const petsc::Matrix gradient = gradient_matrix(box, Scheme::forward, world), curl = curl_matrix(box, world);
  petsc::Matrix product;
  petsc::check(MatMatMult(curl.get(), gradient.get(), MAT_INITIAL_MATRIX, 2.0, product.out()));
  double norm = 1;
  petsc::check(MatNorm(product.get(), NORM_FROBENIUS, &norm));
  EXPECT(near(norm, 0.0));
  const std::vector<Vector3> frames(wave.size(), {0, 0, 1});
  petsc::check(MatNorm(frame_matrix(box, frames, 1, world).get(), NORM_FROBENIUS, &norm));
  EXPECT(near(norm * norm, 72.0));
}

void use_media(const Path& data, const Path& scratch) {
  MediumSource source(box_of_grains(), ignore);
  EXPECT(source.lattice() == box && !source.is_fixed() && source.has_grains() && !source.has_indexed());
  EXPECT(source.bytes(slab_of(box)) > 0 && source.files().empty() && source.seeds(0).empty());
  EXPECT(by_content(source.parameters()).contains("seed"));
  EXPECT(!medium_text(source.parameters(), source.facts()).empty());
  EXPECT(source.labels(1, slab_of(box)).grain.size() == 72 && orientation_law_names().at(2) == "watson");
  const Vector3 axis = source.realize(1, slab_of(box)).axis(70);
  write_medium_file(source, 1, scratch / "medium.h5", "a command");
  MediumOptions stored;
  stored.input = scratch / "medium.h5";
  MediumSource reread(stored);
  EXPECT(reread.is_fixed() && near(dot(reread.realize(0, Slab{5, 6}).axis(10), axis), 1.0));

  MapOptions options;
  options.phase = "1";
  options.max_fill = 0.3;
  options.crop = parse_crop("0:4,0:3").value_or(Crop{});
  const Map map = read_map(data / "scan.ang", options, ignore);
  EXPECT(map.lattice.sites() == 12 && map.axis_index.size() == 12 && map.indexed.size() == 12);
  EXPECT(map.facts.filled() == 1 && map.facts.attributes().contains("input_format") && map.files.size() == 1);
  EXPECT(near(std::abs(map.axes.at(map.axis_index[0])[2]), std::cos(0.5)) && map.grain.empty());
  EXPECT(parse_crop(crop_text(options.crop)) && frame_names().at(0) == "as-written");
  EXPECT(turned(axis, Frame::as_written) == axis && near(turned(axis, Frame::edax2)[2], -axis[2]));
  const OrientationTable table = read_orientation_table(data / "axes.csv", {.columns = "x,y,z,weight"});
  EXPECT(table.axes.size() == 4 && near(table.weights.at(0), 0.1) && !table.convention.empty());
}

Solution use_solver(MPI_Comm world) {
  const SolverOptions options{.method = Method::lanczos,
                              .discretisation = {},
                              .measures = {MeasureKind::mu, MeasureKind::eta},
                              .tolerance = 1e-11,
                              .bins = 4,
                              .steps = 10,
                              .max_steps = 500,
                              .fft_plan = FftPlan::estimate};
  EXPECT(name_of(resolve(SolverOptions{}, box).method) == "exact" && largest_block(box, options) == 144);
  EXPECT(solver_memory(box, options, 1, true) > 0);
  Solver solver(box, crystal, options, world);
  const Slab slab = solver.slab();
  const Medium aligned = medium_from_axes(box, slab, std::vector<Vector3>(slab.planes() * 12, {2, 0, 0}));
  const Solution single = solver.solve(aligned, 0);
  EXPECT(near(single.sigma(0, 0), crystal.sigma1) && near(single.rho(1, 1), 1.0) && single.exact);
  const Fields fields = single.fields.value_or(Fields{});
  EXPECT(near(fields.electric.at(0), 1.0) && near(fields.current.at(0), crystal.sigma1));
  EXPECT(fields.direction == 0 && fields.residual < 1e-8 &&
         fields.stream.size() == 3 * fields.potential.size());

  MediumSource source(box_of_grains());
  const Medium& medium = source.realize(0, slab);
  std::vector<std::byte> saved;
  solver.begin(medium);
  EXPECT(solver.advance() && solver.advance() && solver.relative_bound() > 0);
  solver.save(
      [&](std::span<const std::byte> bytes) { saved.insert(saved.end(), bytes.begin(), bytes.end()); });
  solver.begin(medium);
  std::size_t position = 0;
  solver.restore([&](std::span<std::byte> bytes) {
    EXPECT(position + bytes.size() <= saved.size());
    std::copy_n(saved.data() + position, bytes.size(), bytes.begin());
    position += bytes.size();
  });
  EXPECT(solver.steps_taken() == 2);
  while (solver.advance()) continue;
  Solution solution = solver.finish();
  EXPECT(solution.converged && solution.steps >= 10 && solution.error_bound < 1e-9);
  EXPECT(solution.sigma == solver.solve(medium).sigma && solution.measures.at(1).histogram.size() == 4);

  ExactMethod exact(box, {}, world);
  for (const MeasureKind kind : all_measure_kinds)
    EXPECT(near(effective_conductivity(exact.measure(medium, kind), crystal), solution.sigma));
  const ExactResponse response = exact.respond(medium, crystal.contrast(), 1);
  EXPECT(near(effective_resistivity(response.mu, crystal), solution.rho));
  EXPECT(std::ssize(response.response) == medium.local_sites());
  return solution;
}

void use_measures(const Solution& solution) {
  MediumSource source(box_of_grains());
  const Medium& medium = source.realize(0, slab_of(box));
  require_exact_size(block_rows(box, MeasureKind::mu));
  EXPECT(exact_memory(box, 72, 1) > 0 && name_of(MeasureKind::kappa) == "kappa");
  ProjectedBlock block(medium, {});
  std::vector<double> unit(72), column(72);
  unit[0] = 1;
  block.apply(unit, column);
  EXPECT(near(column[5], dense_block(medium).at(5)) && block.shell_matrix().get() != nullptr);

  const Measure& mu = solution.measures.at(0).measure;
  const std::vector<RealTensor> moment = moments(mu);
  EXPECT(moment.size() == stored_moments && near(histogram(mu, 1).at(0), moment[0]));
  const std::vector<RealTensor> of_eta = moments(solution.measures.at(1).measure, 2);
  EXPECT(near(moments_of_mu(MeasureKind::eta, 3, of_eta[0], of_eta[1])[1], moment[1]));
  const RealTensor half = 0.5 * RealTensor::identity();
  const Recurrence recurrence{.dim = 3, .alpha = {half}, .beta = {half, RealTensor{}}, .ended = true};
  const Quadrature quadrature = quadratures(recurrence, std::array{MeasureKind::mu}).at(0);
  const Atom& atom = quadrature.measure.atoms.at(0);
  EXPECT(near(atom.lambda, 0.25) && near(dot(atom.amplitude, atom.amplitude), 0.25) && angle_of(0) == 0);
  EXPECT(near(histogram(quadrature, 2).at(0), half * half) && recurrence.steps() == 1);

  EXPECT(refused([] { validate(Material{.sigma1 = -1.0, .sigma2 = 1.0}); }));
  EXPECT(near(distance_to_spectrum(0.5), 0.5) && rounding_error(crystal) < 1e-10);
  const double mass = moment[0](0, 0);
  const Lens lens = bounding_lens(crystal, mass);
  EXPECT(holds(lens, solution.sigma(0, 0)) && !holds(lens, 9.0) && !boundary(lens, 8).empty());
  EXPECT(holds(bounding_lens(crystal, mass, moment[1](0, 0)), solution.sigma(0, 0), 1e-9));
  EXPECT(extent(crystal, Interval{0, 1}).real.high > extent(lens).real.high);
  EXPECT(!boundary(crystal, Interval{0.2, 0.4}).empty());
  const Interval masses = mass_bounds(crystal, solution.sigma(0, 0)).value_or(Interval{});
  EXPECT(masses.low <= mass && mass <= masses.high);
  const Estimates estimates = classical_estimates(crystal, moment[0], 3);
  EXPECT(near(estimates.voigt(0, 0), 1.0 + mass * Complex(2, 1)) && estimates.self_consistent.real() > 1);
  EXPECT(near(estimates.voigt + estimates.reuss, estimates.hill + estimates.hill));
  EXPECT(near(effective_conductivities(mu, std::array{Material{}, crystal}).at(1), solution.sigma));
  QuadratureError error;
  error.add(mu, 5);
  EXPECT(error.bound(crystal) > 1e-9 && error.steps_needed(crystal, 1e-9) > 5);
}

void use_jobs(MPI_Comm world, const Path& scratch) {
  JobOptions options;
  options.medium = box_of_grains();
  options.medium.realizations = 3;
  options.material = crystal;
  options.solver.method = Method::lanczos;
  options.solver.bins = 4;
  options.output = scratch / "first.h5";
  options.if_exists = IfExists::resume;
  options.keep_atoms = 3;
  options.fields = 1;
  options.field_direction = 2;
  options.group_size = 1;
  options.checkpoint_every = 10;
  options.command = "a command";
  const Plan plan = plan_job(options, world);
  EXPECT(plan.lattice == box && plan.to_solve == 3 && plan.finished == 0 && plan.ranks == size_of(world));
  EXPECT(plan.group_size == 1 && plan.groups >= 1 && plan.rank_bytes > 0 && plan.file_bytes > 0);
  bool planned = false;
  const JobHooks hooks{.notify = ignore,
                       .planned = [&](const Plan&) { planned = true; },
                       .progress = [](const Progress& now) { EXPECT(now.solved <= 3 && now.seconds >= 0); },
                       .stop_requested = [] { return false; }};
  options.time_limit = 1e-9;
  EXPECT(run_job(options, world, hooks) == JobOutcome::stopped && planned == (rank_of(world) == 0));
  options.time_limit.reset();
  EXPECT(run_job(options, world, hooks) == JobOutcome::finished);
  options.medium.first = 3;
  options.output = scratch / "second.h5";
  options.if_exists = IfExists::overwrite;
  EXPECT(run_job(options, world) == JobOutcome::finished);
}

void use_results(const Path& data, const Path& scratch, const Solution& solution) {
  merge_results({.inputs = {scratch / "second.h5", scratch / "first.h5"},
                 .output = scratch / "whole.h5",
                 .overwrite = false,
                 .command = "a command"});
  check_finished(scratch / "whole.h5", ignore);
  ResultFile whole(scratch / "whole.h5");
  EXPECT(whole.realizations() == 6 && whole.kept() == 6 && near(whole.row(0).sigma, solution.sigma));

  ResultFile old(data / "exact.h5");
  const Description& description = old.description();
  EXPECT(size_text(description.lattice()) == "6x4" && description.measures().size() == 4);
  EXPECT(description.tolerance() == 1e-10 && description.integer("bins") == 4);
  EXPECT(description.origin.contains("version") && description.parameters.contains("seed"));
  const Row row = old.row(1);
  EXPECT(row.index == 1 && row.exact && row.converged && row.steps == 0 && row.error_bound == 0);
  EXPECT(near(effective_resistivity(old.atoms(MeasureKind::alpha, 1), description.material()), row.rho));

  const Summary summary = summarize(data / "exact.h5");
  EXPECT(name_of(summary.state) == "finished" && summary.realizations == 3 && summary.requested == 3);
  EXPECT(summary.kept == 2 && summary.fields.size() == 1 && summary.unconverged == 0);
  const Means means = summary.means.value_or(Means{});
  EXPECT(near(Complex(3) * means.sigma, old.row(0).sigma + row.sigma + old.row(2).sigma));
  EXPECT(holds(means.mass_lenses.at(0), means.sigma(0, 0)) && means.moment_lenses.size() == 2);
  EXPECT(near(means.mass(0, 0) + means.mass(1, 1), 1.0) && !to_text(summary).empty());

  const SweepReport report = sweep({.result = data / "exact.h5",
                                    .materials = data / "materials.csv",
                                    .output = scratch / "sweep.csv",
                                    .overwrite = false,
                                    .tolerance = 1e-8},
                                   ignore);
  EXPECT(report.rows == 3 && report.realizations == 2 && report.rows_above_tolerance == 0);
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) return 2;
  h5::start_library();
  const MpiSession session;
  try {
    const Path data = words[1], scratch = words[2];
    const bool first = rank_of(MPI_COMM_WORLD) == 0;
    start_petsc(MPI_COMM_WORLD, {"-asked_for_by_nothing"});
    EXPECT(!unused_petsc_options().empty());
    if (first) {
      std::filesystem::remove_all(scratch);
      std::filesystem::create_directories(scratch);
      use_numbers_and_text(scratch);
      use_files_and_memory(scratch);
      use_media(data, scratch);
    }
    use_ranks(MPI_COMM_WORLD);
    use_operators(MPI_COMM_WORLD);
    const Solution solution = use_solver(MPI_COMM_WORLD);
    use_measures(solution);
    use_jobs(MPI_COMM_WORLD, scratch);
    if (first) use_results(data, scratch, solution);
    finish_petsc();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
}
