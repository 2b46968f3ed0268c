#include "medium/inputs.hpp"

#include "grainspec/base/memory.hpp"
#include "grainspec/base/mpi.hpp"
#include "medium/formats/raster.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {
namespace {

void read_medium_file(const MediumOptions& options, const Notify& warn, Inputs& inputs) {
  const std::string name = options.input.string();
  const MapOptions& map = options.map;
  const bool reads_table = options.orientations == OrientationLaw::table;
  const auto refuse_if = [&name](bool given, const std::string& option) {
    if (given) throw InputError(option + " does not apply to " + name + ", which is a medium file");
  };
  refuse_if(!reads_table && !map.phase.empty() && map.phase != "all", "`phase`");
  refuse_if(!map.material_file.empty(), "`material-file`");
  refuse_if(!reads_table && map.frame != Frame::as_written, "`frame`");
  const auto file = open_medium_file(options, warn);
  refuse_if(!reads_table && file->has_axes && map.crystal_axis != formats::c_axis, "`crystal-axis`");
  if (!file->has_axes && !file->has_orientations && !options.keep_phases && !options.orientations)
    throw InputError(name + ": it has no dataset /axis or /orientation; give each phase a `conductivity`, " +
                     "or `orientations` a law to draw the axes of its grains from");
  if (!options.keep_phases) {
    if (warn && file->has_voids())
      warn(name + ": its void sites have an axis, and conduct; with `conductivity` they are pores");
    return;
  }
  inputs.phases = file->phases();
  if (inputs.phases.front().number == unindexed_phase && !options.keep_unindexed)
    inputs.map = filled_map(*file, map.max_fill);
}

/// Each call is collective, and gives every rank the value of the first.
class Broadcaster {
 public:
  explicit Broadcaster(MPI_Comm comm) : comm_(comm) {}

  template <class T>
  void operator()(T& value) const {
    static_assert(std::is_trivially_copyable_v<T>);
    bytes(&value, sizeof value);
  }
  template <class... T>
  void all(T&... values) const {
    ((*this)(values), ...);
  }
  void operator()(std::string& text) const { broadcast(comm_, text); }
  void operator()(Path& path) const {
    std::string name = path.string();
    all(name);
    path = name;
  }
  void operator()(Phase& p) const { all(p.number, p.name, p.is_present, p.has_axes, p.has_orientations); }
  void operator()(OrientationTable& t) const { all(t.axes, t.weights, t.convention, t.orientations); }
  void operator()(MapFacts& f) const {
    all(f.format, f.grid, f.phases, f.convention, f.non_indexed, f.absent, f.voids);
  }
  void operator()(Map& m) const {
    all(m.lattice, m.axes, m.axis_index, m.grain, m.indexed, m.facts, m.files, m.orientations,
        m.phase_of_axis, m.phases);
  }
  template <class T>
  void operator()(std::optional<T>& value) const {
    bool is_set = value.has_value();
    all(is_set);
    if (is_set) all(value ? *value : value.emplace());
  }
  template <class T>
  void operator()(std::vector<T>& values) const {
    std::size_t count = values.size();
    all(count);
    collectively(comm_, [&] {
      if (count > values.size())
        require_memory(static_cast<double>(count * sizeof(T)), "a copy of the input");
      values.resize(count);
    });
    if constexpr (std::is_trivially_copyable_v<T>)
      bytes(values.data(), count * sizeof(T));
    else
      for (T& value : values) all(value);
  }

 private:
  void bytes(void* start, std::size_t count) const {
    constexpr std::size_t piece = std::size_t{1} << 30;  // MPI counts in int.
    for (std::size_t sent = 0; sent < count; sent += piece)
      MPI_Bcast(static_cast<char*>(start) + sent, static_cast<int>(std::min(piece, count - sent)), MPI_BYTE,
                0, comm_);
  }

  MPI_Comm comm_;
};

}  // namespace

Inputs read_inputs(MediumOptions options, bool with_orientations, const Notify& warn) {
  options.map.with_orientations = with_orientations && !options.orientations;
  Inputs inputs;
  if (!options.input.empty()) {
    if (!options.fractions.empty())
      throw InputError("`fractions` is for generated grains; those of `input` keep the file's phases");
    inputs.is_medium_file = is_medium_file(options.input);
    if (inputs.is_medium_file)
      read_medium_file(options, warn, inputs);
    else
      inputs.map = formats::read_map_for({options.keep_phases, options.keep_phases && options.keep_unindexed,
                                          options.orientations.has_value()},
                                         options.input, options.map, warn);
  }
  if (options.orientations == OrientationLaw::table)
    inputs.table = read_orientation_table(
        options.orientation_table, {options.orientation_columns, options.map.crystal_axis, options.map.phase},
        warn);
  return inputs;
}

void broadcast(MPI_Comm comm, Inputs& inputs) {
  Broadcaster(comm).all(inputs.map, inputs.is_medium_file, inputs.phases, inputs.table);
}

}  // namespace grainspec
