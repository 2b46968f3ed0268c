#pragma once

#include "grainspec/medium/formats/orientation_table.hpp"
#include "medium/stored_medium.hpp"

namespace grainspec {

/// What takes a pass through a whole file, which one rank can make for all.
struct Inputs {
  std::optional<Map> map;  ///< Of a vendor's file, or of a medium file that has sites to fill.
  bool is_medium_file = false;
  std::vector<Phase> phases;  ///< Of a medium file, if they are kept.
  std::optional<OrientationTable> table;
  std::unique_ptr<StoredMedium> arrays;  ///< In place of a medium file. They are never broadcast.
};

[[nodiscard]] Inputs read_inputs(MediumOptions options, bool with_orientations, const Notify& warn);
/// Collective. Gives every rank those of the first.
void broadcast(MPI_Comm comm, Inputs& inputs);

}  // namespace grainspec
