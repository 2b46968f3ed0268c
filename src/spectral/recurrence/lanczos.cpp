#include "spectral/recurrence/lanczos.hpp"

namespace grainspec {

template <class Real>
BlockLanczos<Real>::BlockLanczos(const Lattice& lattice, Discretisation discretisation, int width,
                                 MPI_Comm group, FftPlan plan)
    : factor_(lattice, discretisation, width, group, plan) {
  recurrence_.dim = width;
}

template <class Real>
void BlockLanczos<Real>::start(const Medium& medium, int room, int first_component) {
  factor_.set_medium(medium);
  factor_.visit_sites([&](Index first_site, int column, std::span<Real> row) {
    for (std::size_t x = 0; x < row.size(); ++x)
      row[x] = static_cast<Real>(medium.axis(first_site + x)[first_component + column]);
  });
  recurrence_.alpha.clear();
  recurrence_.beta.clear();
  recurrence_.alpha.reserve(room);
  recurrence_.beta.reserve(room + 1);
  mode_normaliser_ = {};
  take_sites(
      factor_.mix_sites(1 / std::sqrt(static_cast<double>(medium.lattice.sites())) * RealTensor::identity()));
}

template <class Real>
void BlockLanczos<Real>::take_sites(const RealTensor& gram) {
  const auto sites = factor_panel(gram, factor_.width(), panel_limits<Real>,
                                  [this](const RealTensor& matrix) { return factor_.mix_sites(matrix); });
  recurrence_.beta.push_back(sites.factor);
  site_normaliser_ = sites.normaliser;
  recurrence_.ended = sites.vanished();
}

template <class Real>
void BlockLanczos<Real>::step() {
  const RealTensor gram =
      factor_.to_modes({site_normaliser_, -1.0 * mode_normaliser_ * transpose(recurrence_.beta.back())});
  const auto modes = factor_panel(gram, factor_.width(), panel_limits<Real>,
                                  [this](const RealTensor& matrix) { return factor_.mix_modes(matrix); });
  recurrence_.alpha.push_back(modes.factor);
  mode_normaliser_ = modes.normaliser;
  take_sites(modes.vanished()
                 ? RealTensor{}
                 : factor_.to_sites({mode_normaliser_, -1.0 * site_normaliser_ * transpose(modes.factor)}));
}

void transfer_recurrence(StateStream& stream, Recurrence& recurrence) {
  std::array<std::int64_t, 2> counts{recurrence.steps(), recurrence.ended ? 1 : 0};
  stream.one(counts);
  recurrence.alpha.resize(counts[0]);
  recurrence.beta.resize(counts[0] + 1);
  recurrence.ended = counts[1] != 0;
  stream.common(std::span(recurrence.alpha));
  stream.common(std::span(recurrence.beta));
}

template <class Real>
void BlockLanczos<Real>::transfer_vectors(StateStream& stream) {
  stream.one(site_normaliser_);
  stream.one(mode_normaliser_);
  factor_.transfer(stream);
}

template class BlockLanczos<double>;
template class BlockLanczos<float>;

}  // namespace grainspec
