#include "grainspec/base/text.hpp"
#include "options/bindings.hpp"

namespace grainspec {
namespace {

using bind::as;
using bind::custom;
using bind::whole;
using Type = OptionType;
using Rows = std::vector<OptionRow>;
using Job = JobOptions;

Rows medium_rows() {
  constexpr auto topic = OptionTopic::medium;
  constexpr auto medium = &Job::medium;
  constexpr auto map = &MediumOptions::map;
  return {
      {topic, "dim", "2|3", "Dimension (default 3, or the file's).",
       custom<medium, &MediumOptions::dim>(Type::integer, whole<int>(2, 3))},
      {topic, "grains", "SIZE", "Checkerboard: grains along each direction (default 4).",
       custom<medium, &MediumOptions::grains>(Type::size, bind::size)},
      {topic, "grain-size", "SIZE", "Checkerboard: sites along each grain (default 4).",
       custom<medium, &MediumOptions::grain_size>(Type::size, bind::size)},
      {topic, "voronoi", "COUNT", "In place of a checkerboard: up to 1000000 periodic Voronoi grains.",
       custom<medium, &MediumOptions::voronoi>(Type::integer, whole(1, MediumOptions::most_voronoi_grains))},
      {topic, "size", "SIZE", "The lattice of the Voronoi grains.",
       custom<medium, &MediumOptions::size>(Type::size, bind::size)},
      {topic, "input", "FILE",
       "In place of either: a medium file, or a .ang, .ctf, .h5oina, EDAX .h5, .dream3d, .tesr or .vti map.",
       custom<medium, &MediumOptions::input>(Type::path, bind::path)},
      {topic, "phase", "N|all", "The phase to use where the map or table has several, by number or name.",
       custom<medium, map, &MapOptions::phase>(Type::text, bind::phase)},
      {topic, "max-fill", "FRACTION", "Most sites that may take their nearest indexed axis (default 0.2).",
       custom<medium, map, &MapOptions::max_fill>(Type::real, bind::fraction)},
      {topic, "frame", "NAME",
       "Turn from the frame of a file's angles to the lattice: " + join(frame_names(), ", ") +
           " (default as-written).",
       custom<medium, map, &MapOptions::frame>(Type::text, bind::one_of<Frame>(frame_names()))},
      {topic, "crystal-axis", "X,Y,Z",
       "The unique axis in the crystal's Cartesian frame (default 0,0,1, which is c).",
       custom<medium, map, &MapOptions::crystal_axis>(Type::list, bind::direction)},
      {topic, "crop", "X0:X1,Y0:Y1[,Z0:Z1]", "Keep the input's sites X0 to X1-1, and so on, counted from 0.",
       custom<medium, map, &MapOptions::crop>(Type::list, bind::crop)},
      {topic, "refine", "N", "Split each site of the input into N along each direction (default 1).",
       custom<medium, &MediumOptions::refine>(Type::integer, whole(1))},
      {topic, "material-file", "FILE", "The material.yaml of a .vti (default: the one beside it).",
       custom<medium, map, &MapOptions::material_file>(Type::path, bind::path)},
      {topic, "misorientation", "DEGREES",
       "Find the input's grains: neighbours whose axes differ by no more share one (default 5, where grains "
       "are needed and the file has none).",
       custom<medium, &MediumOptions::misorientation>(Type::real, bind::real)},
      {topic,
       "orientations",
       "LAW|FILE",
       "uniform (default), rotations, watson, or a table of axes to draw from. With `input`: keep the "
       "grains and draw new axes.",
       {Type::path, bind::orientations}},
      {topic, "orientation-columns", "LIST",
       "What the table's columns hold: x,y,z or phi1,Phi,phi2 or qw,qx,qy,qz or r1,r2,r3 or "
       "azimuth,colatitude (or latitude); weight; phase; - to skip one. An angle may end in _deg or _rad.",
       custom<medium, &MediumOptions::orientation_columns>(Type::list, bind::text)},
      {topic, "concentration", "K",
       "Watson law, density exp(K (n.a)^2): one maximum for K > 0, a girdle for K < 0; |K| <= 1000 (default "
       "0).",
       custom<medium, &MediumOptions::concentration>(Type::real, bind::real)},
      {topic, "texture-axis", "X,Y,Z", "Its direction a (default: z, or y in 2D).",
       custom<medium, &MediumOptions::texture_axis>(Type::list, bind::direction_in_plane_or_space)},
      {topic, "fractions", "NAME=F,...",
       "Each generated grain draws its phase with these chances, which sum to 1. Phases are numbered from 0 "
       "in "
       "this order.",
       custom<medium, &MediumOptions::fractions>(Type::pairs, bind::fractions)},
      {topic, "spacing", "HX,HY[,HZ]", "Distance between sites (default 1, or the file's).",
       custom<medium, &MediumOptions::spacing>(Type::list, bind::spacing)},
      {topic, "realizations", "N", "Number of realizations (default 1).",
       custom<medium, &MediumOptions::realizations>(Type::integer, whole(1), as<Index>), Compared::no},
      {topic, "first", "I", "Index of the first (default 0).",
       custom<medium, &MediumOptions::first>(Type::integer, whole(0), as<Index>), Compared::no},
      {topic, "seed", "S", "With its index, this fixes each realization (default 0).",
       custom<medium, &MediumOptions::seed>(Type::integer, bind::seed)}};
}

Rows material_rows() {
  return {{OptionTopic::material, "sigma1", "Z", "Conductivity along the crystal axis (51.0741+45.1602i).",
           custom<&Job::material, &Material::sigma1>(Type::complex, bind::complex, as<Complex>)},
          {OptionTopic::material, "sigma2", "Z", "Conductivity across it (3.07+0.0019i).",
           custom<&Job::material, &Material::sigma2>(Type::complex, bind::complex, as<Complex>)}};
}

std::string names_of(const std::vector<MeasureKind>& kinds) {
  std::string names;
  for (const MeasureKind kind : kinds) names += (names.empty() ? "" : ",") + name_of(kind);
  return names;
}

/// It also sets the default of `tolerance`, which is read after it.
Binding precision() {
  Binding binding = bind::choice<&Job::solver, &SolverOptions::precision>(2);
  binding.read = [choose = binding.read](const GivenOptions& given, const std::string& name, Job& job) {
    choose(given, name, job);
    if (job.solver.precision == Precision::float32) job.solver.tolerance = 1e-5;
  };
  return binding;
}

Rows solver_rows() {
  constexpr auto topic = OptionTopic::solver;
  constexpr auto solver = &Job::solver;
  constexpr auto discretisation = &SolverOptions::discretisation;
  return {
      {topic, "method", "auto|exact|lanczos|cg",
       "auto is exact for blocks of up to about 1,000 rows, lanczos above, and cg where there is no measure "
       "(auto).",
       bind::choice<solver, &SolverOptions::method>(4)},
      {topic, "scheme", "forward|rotated", "The differences; rotated suits real microstructures (forward).",
       bind::choice<solver, discretisation, &Discretisation::scheme>(2)},
      {topic, "boundary", "periodic|dirichlet", "For the fluctuating potential (periodic).",
       bind::choice<solver, discretisation, &Discretisation::boundary>(2)},
      {topic, "measures", "LIST", "From mu,alpha,kappa,eta, or all (mu).",
       custom<solver, &SolverOptions::measures>(Type::list, bind::measures, names_of)},
      {topic, "precision", "double|single",
       "single takes half the memory, and makes the tolerance 1e-5 (double).", precision(), Compared::yes,
       name_of(Precision::float64)},
      {topic, "tolerance", "T", "On the error bound of sigma*, relative to its largest entry (1e-10).",
       custom<solver, &SolverOptions::tolerance>(Type::real, bind::real, as<double>)},
      {topic, "bins", "K", "Equal bins on [0, 1]; 0 for no histogram, which is fastest (50).",
       custom<solver, &SolverOptions::bins>(Type::integer, whole<int>(0), as<Index>)},
      {topic, "steps", "M", "Fewest steps (for lanczos 4 a bin, and at least 5).",
       custom<solver, &SolverOptions::steps>(Type::integer, whole<int>(1), as<Index>)},
      {topic, "max-steps", "M", "Most steps (5000).",
       custom<solver, &SolverOptions::max_steps>(Type::integer, whole<int>(1), as<Index>)},
      {topic, "fft-plan", "estimate|measure",
       "measure may be faster, and is not bitwise repeatable (estimate).",
       bind::choice<solver, &SolverOptions::fft_plan>(2)}};
}

/// Where both flags are given, the one that is not from a configuration file wins.
Binding if_exists(IfExists choice) {
  return {Type::flag, [choice](const GivenOptions& given, const std::string& name, Job& options) {
            if (options.if_exists == IfExists::refuse || !given.is_from_file(name))
              options.if_exists = choice;
          }};
}

auto or_else(const char* word) {
  return [word](const auto& value) { return value ? Attribute(*value) : Attribute(word); };
}

Rows job_rows() {
  constexpr auto topic = OptionTopic::job;
  const std::vector<std::string> directions{"x", "y", "z"};
  return {{topic, "output", "F.h5", "The result file.",
           custom<&Job::output>(Type::path, bind::text, as<std::string>), Compared::no},
          {topic, "keep-atoms", "N|all", "Store the atoms of the first N realizations (all).",
           custom<&Job::keep_atoms>(Type::integer, bind::count_or_all, or_else("all")), Compared::no},
          {topic, "fields", "N", "Store the fields of the first N realizations, and write F.xdmf (0).",
           custom<&Job::fields>(Type::integer, whole(0), as<Index>), Compared::no},
          {topic, "field-direction", "x|y|z", "Of the unit mean field (y).",
           custom<&Job::field_direction>(Type::text, bind::one_of<int>(directions),
                                         [directions](int k) { return directions.at(k); }),
           Compared::no},
          {topic, "group-size", "R", "Ranks that share one realization (automatic).",
           custom<&Job::group_size>(Type::integer, whole<int>(1), as<Index>), Compared::no},
          {topic, "checkpoint-every", "SECONDS", "The most finished work that a crash may lose (60).",
           custom<&Job::checkpoint_every>(Type::real, bind::seconds, as<double>), Compared::no},
          {topic, "time-limit", "SECONDS", "Then save the work and end with status 75 (none).",
           custom<&Job::time_limit>(Type::real, bind::seconds, or_else("none")), Compared::no},
          {topic, "resume", "", "Continue a stopped job or extend a finished one, if there is one.",
           if_exists(IfExists::resume), Compared::no},
          {topic, "overwrite", "", "Replace an existing output and checkpoint.",
           if_exists(IfExists::overwrite), Compared::no}};
}

}  // namespace

std::vector<OptionRow>& option_rows() {
  static Rows table = [] {
    Rows all;
    for (const Rows& rows : {medium_rows(), material_rows(), phase_rows(), solver_rows(), job_rows()})
      all.insert(all.end(), rows.begin(), rows.end());
    return all;
  }();
  return table;
}

}  // namespace grainspec
