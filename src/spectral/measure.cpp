#include "grainspec/spectral/measure.hpp"

namespace grainspec {

std::vector<RealTensor> moments(const Measure& measure, int count) {
  std::vector<RealTensor> result(count);
  for (const Atom& atom : measure.atoms) {
    const RealTensor weight = outer(atom.amplitude);
    double power = 1;
    for (RealTensor& moment : result) {
      moment += power * weight;
      power *= atom.lambda;
    }
  }
  return result;
}

}  // namespace grainspec
