#pragma once

namespace grainspec {

/// Has malloc give large blocks back to the system when they are freed, as it does by default. Merely loading
/// SuperLU_DIST, which PETSc may link, turns that off for the whole process.
void return_freed_memory();

}  // namespace grainspec
