#pragma once

#include "grainspec/medium/source.hpp"
#include "grainspec/transport/fields.hpp"
#include "io/field_writer.hpp"

namespace grainspec {

/// The datasets of a realization's field file. Its numbers go there as they come, and are never held whole.
class RealizationFields {
 public:
  struct Contents {
    bool grain;
    bool phase;
    bool stream;
  };

  /// Collective. Writes the axes and the labels of each rank's slab.
  RealizationFields(const Path& path, Index realization, const Medium& medium, const SiteLabels& labels,
                    Contents contents, MPI_Comm group);

  void write(const FieldPiece& piece);
  /// Collective.
  void commit(const Fields& fields) { writer_.commit(fields.direction, fields.residual); }

 private:
  FieldWriter writer_;
};

}  // namespace grainspec
