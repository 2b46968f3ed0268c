#pragma once

#include "io/part.hpp"

namespace grainspec {

struct ResultTarget {
  Path output;
  Path temporary;           ///< A name on the output's file system.
  Description description;  ///< The parameters that count realizations are set to what the file holds.
  /// Further root attributes, asked for when all but they is written.
  std::function<Attributes()> last_words;
};

/// Joins the parts into one result file, which appears whole or not at all, and describes any fields in an
/// XDMF file. Memory does not grow with the realizations. Returns how many of them missed the tolerance.
Index write_result(const Parts& parts, ResultTarget target, const Notify& warn);

}  // namespace grainspec
