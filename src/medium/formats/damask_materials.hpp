#pragma once

#include "medium/formats/raster.hpp"

namespace grainspec::formats {

/// Completes a raster whose `grain` holds entries of the `material` list of a DAMASK material file: finds the
/// file, and sets the axes, the phases and `axis_index`.
void apply_damask_materials(const Request& request, Raster& raster);

}  // namespace grainspec::formats
