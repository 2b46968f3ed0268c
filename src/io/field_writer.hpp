#pragma once

#include <mpi.h>

#include <exception>
#include <map>
#include <optional>
#include <span>

#include "grainspec/base/files.hpp"
#include "grainspec/lattice/lattice.hpp"

namespace grainspec {

/// Its numbers are doubles or Index, which are equally wide.
struct FieldDataset {
  std::string name;
  int components = 0;  ///< 0 for a scalar.
  bool is_integer = false;
};

/// Writes one realization's /fields/INDEX to a file of its own, which appears whole or not at all. Only the
/// group's first rank calls HDF5, to lay the file out. Each rank then puts its planes at their addresses.
class FieldWriter {
 public:
  /// Collective.
  FieldWriter(Path path, Index realization, const Lattice& lattice, const std::vector<FieldDataset>& datasets,
              MPI_Comm group);

  /// Whole planes from `first_plane` on, in any order and any number of calls. It neither communicates nor
  /// throws: a failure is kept for commit(), so that it cannot leave the other ranks waiting.
  void write(const std::string& dataset, Index first_plane, std::span<const std::byte> numbers);

  /// Collective. @throws SharedFailure if any rank could not write.
  void commit(int direction, double residual);

 private:
  struct Place {
    Index address = 0;
    Index plane_bytes = 0;
  };

  Path path_;
  Path temporary_;
  Index realization_;
  MPI_Comm group_;
  std::map<std::string, Place> places_;
  std::optional<File> file_;
  std::exception_ptr failure_;
};

}  // namespace grainspec
