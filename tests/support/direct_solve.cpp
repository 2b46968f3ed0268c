#include "support/direct_solve.hpp"

#include <limits>
#include <numeric>
#include <stdexcept>

namespace grainspec::test {
namespace {

/// One term of a site's differences: weight[k] f(site) is part of C_k f.
struct Term {
  Index site = 0;
  Vector3 weight{};
};

/// The differences at `site`, as a sum over the corners of its voxel. Corners may coincide.
std::vector<Term> differences(const Lattice& lattice, Scheme scheme, Index site) {
  const auto [nx, ny, nz] = lattice.size;
  std::vector<Term> terms;
  for (int corner = 0; corner < 1 << lattice.dim; ++corner) {
    const std::array step{corner & 1, corner >> 1 & 1, corner >> 2};
    Term term{(site % nx + step[0]) % nx + nx * ((site / nx + step[1]) % ny) +
              nx * ny * ((site / (nx * ny) + step[2]) % nz)};
    for (int k = 0; k < lattice.dim; ++k) {
      const bool on_edge = corner == 0 || corner == 1 << k;
      const double share = scheme == Scheme::rotated ? 2.0 / (1 << lattice.dim) : on_edge ? 1 : 0;
      if (lattice.size[k] > 1) term.weight[k] = (step[k] == 1 ? share : -share) / lattice.spacing[k];
    }
    if (term.weight != Vector3{}) terms.push_back(term);
  }
  return terms;
}

bool is_held(const Lattice& lattice, Boundary boundary, Index site) {
  if (boundary == Boundary::periodic) return false;
  for (const Index length : lattice.size) {
    if (length > 1 && site % length == 0) return true;
    site /= length;
  }
  return false;
}

/// grad^T A grad for a tensor A a site, stored from each row's first entry to its diagonal, and its L D L^T.
/// No pivoting is needed: a valid material times some phase has a positive definite real part.
template <class T>
class Skyline {
 public:
  Skyline(const Lattice& lattice, Scheme scheme, const std::vector<Matrix3<T>>& tensors)
      : first_(lattice.sites()), rows_(lattice.sites()) {
    std::iota(first_.begin(), first_.end(), 0);
    for (Index site = 0; site < size(); ++site) {
      const auto terms = differences(lattice, scheme, site);
      for (const Term& a : terms)
        for (const Term& b : terms) first_[a.site] = std::min(first_[a.site], b.site);
    }
    for (Index i = 0; i < size(); ++i) rows_[i].resize(i - first_[i] + 1);
    for (Index site = 0; site < size(); ++site) {
      const auto terms = differences(lattice, scheme, site);
      for (const Term& a : terms)
        for (const Term& b : terms)
          for (int j = 0; j < 3 && b.site <= a.site; ++j)
            for (int k = 0; k < 3; ++k) at(a.site, b.site) += a.weight[j] * tensors[site](j, k) * b.weight[k];
    }
  }

  /// Leaves out the unknowns marked in `dropped`, and marks those whose pivot is at most `smallest_pivot`.
  /// Afterwards the diagonal holds 1 / D, or 0 where dropped.
  void factorise(std::vector<bool>& dropped, double smallest_pivot) {
    for (Index i = 0; i < size(); ++i) {
      for (Index j = first_[i]; j < i; ++j) {
        const Index from = std::max(first_[i], first_[j]);
        at(i, j) -= std::inner_product(&at(i, from), &at(i, j), &at(j, from), T{});
      }
      for (Index j = first_[i]; j < i; ++j) {
        const T multiplier = at(i, j) * at(j, j);
        at(i, i) -= multiplier * at(i, j);
        at(i, j) = multiplier;
      }
      if (std::abs(at(i, i)) <= smallest_pivot) dropped[i] = true;
      at(i, i) = dropped[i] ? T{} : 1.0 / at(i, i);
    }
  }

  Field solve(Field x) {
    for (Index i = 0; i < size(); ++i)
      for (Index j = first_[i]; j < i; ++j) x[i] -= at(i, j) * x[j];
    for (Index i = 0; i < size(); ++i) x[i] *= at(i, i);
    for (Index i = size() - 1; i >= 0; --i)
      for (Index j = first_[i]; j < i; ++j) x[j] -= at(i, j) * x[i];
    return x;
  }

 private:
  [[nodiscard]] Index size() const { return std::ssize(first_); }
  T& at(Index i, Index j) { return rows_[i][j - first_[i]]; }

  std::vector<Index> first_;
  std::vector<std::vector<T>> rows_;
};

/// The sites held by the boundary, and one more for each null mode of the gradient outside the pores. Those
/// show as zero pivots of grad^T grad, whatever the spacing.
std::vector<bool> sites_without_unknown(Lattice lattice, const std::vector<Tensor>& sigma,
                                        Discretisation discretisation) {
  lattice.spacing = {1, 1, 1};
  std::vector<bool> dropped(lattice.sites());
  for (Index site = 0; site < lattice.sites(); ++site)
    dropped[site] = is_held(lattice, discretisation.boundary, site);
  std::vector<RealTensor> solid(sigma.size());
  for (std::size_t site = 0; site < sigma.size(); ++site)
    if (sigma[site] != Tensor{}) solid[site] = RealTensor::identity();
  Skyline<double>(lattice, discretisation.scheme, solid).factorise(dropped, 1e-8);
  return dropped;
}

Field times(const std::vector<Tensor>& tensors, const Field& field, int dim) {
  Field product(field.size());
  for (Index site = 0; site < std::ssize(tensors); ++site)
    for (int j = 0; j < dim; ++j)
      for (int k = 0; k < dim; ++k) product[dim * site + j] += tensors[site](j, k) * field[dim * site + k];
  return product;
}

}  // namespace

DirectSolution direct_solve(const Medium& medium, const Material& material, Discretisation discretisation) {
  const Lattice& lattice = medium.lattice;
  const Index sites = lattice.sites();
  const int dim = lattice.dim;
  if (medium.local_sites() != sites) throw std::invalid_argument("the direct solve needs the whole lattice");

  std::vector<Tensor> sigma(sites);
  for (Index site = 0; site < sites; ++site)
    sigma[site] = material.sigma2 * Tensor::identity(dim) +
                  (material.sigma1 - material.sigma2) * to_complex(outer(medium.axis(site)));
  return direct_solve(lattice, sigma, discretisation);
}

DirectSolution direct_solve(const Lattice& lattice, const std::vector<Tensor>& sigma,
                            Discretisation discretisation) {
  const Index sites = lattice.sites();
  const int dim = lattice.dim;
  std::vector<bool> dropped = sites_without_unknown(lattice, sigma, discretisation);
  Skyline<Complex> matrix(lattice, discretisation.scheme, sigma);
  matrix.factorise(dropped, 0);

  DirectSolution solution;
  for (int k = 0; k < dim; ++k) {
    Field electric(dim * sites);
    for (Index site = 0; site < sites; ++site) electric[dim * site + k] = 1;
    // The first pass solves. The others remove its rounding, which unequal spacings magnify.
    for (int pass = 0; pass < 5; ++pass) {
      const Field potential = matrix.solve(divergence(lattice, discretisation, times(sigma, electric, dim)));
      const Field change = gradient(lattice, discretisation.scheme, potential);
      for (Index i = 0; i < dim * sites; ++i) electric[i] += change[i];
    }
    solution.current[k] = times(sigma, electric, dim);
    solution.electric[k] = electric;
    for (Index i = 0; i < dim * sites; ++i)
      solution.sigma(static_cast<int>(i % dim), k) += solution.current[k][i] / static_cast<double>(sites);
  }
  return solution;
}

Field gradient(const Lattice& lattice, Scheme scheme, const Field& potential) {
  Field result(lattice.dim * lattice.sites());
  for (Index site = 0; site < lattice.sites(); ++site)
    for (const Term& term : differences(lattice, scheme, site))
      for (int k = 0; k < lattice.dim; ++k)
        result[lattice.dim * site + k] += term.weight[k] * potential.at(term.site);
  return result;
}

Field divergence(const Lattice& lattice, Discretisation discretisation, const Field& field) {
  Field result(lattice.sites());
  for (Index site = 0; site < lattice.sites(); ++site)
    for (const Term& term : differences(lattice, discretisation.scheme, site))
      for (int k = 0; k < lattice.dim && !is_held(lattice, discretisation.boundary, term.site); ++k)
        result[term.site] -= term.weight[k] * field.at(lattice.dim * site + k);
  return result;
}

Field curl_transpose(const Lattice& lattice, const Field& stream) {
  const int dim = lattice.dim;
  Field result(dim * lattice.sites());
  for (Index site = 0; site < lattice.sites(); ++site) {
    const Complex psi_x = dim == 3 ? stream.at(3 * site) : 0;
    const Complex psi_y = dim == 3 ? stream.at(3 * site + 1) : 0;
    const Complex psi_z = stream.at(dim == 3 ? 3 * site + 2 : site);
    for (const auto& [to, c] : differences(lattice, Scheme::forward, site)) {
      result[dim * to] += c[2] * psi_y - c[1] * psi_z;
      result[dim * to + 1] += c[0] * psi_z - c[2] * psi_x;
      if (dim == 3) result[dim * to + 2] += c[1] * psi_x - c[0] * psi_y;
    }
  }
  return result;
}

std::vector<Field> gradient_basis(const Lattice& lattice, Scheme scheme, const std::vector<Index>& sites) {
  std::vector<Field> basis;
  for (const Index site : sites) {
    Field potential(lattice.sites());
    potential[site] = 1;
    Field field = gradient(lattice, scheme, potential);
    for (int pass = 0; pass < 2; ++pass)
      for (const Field& unit : basis) {
        const Complex overlap = inner(unit, field);
        for (std::size_t i = 0; i < field.size(); ++i) field[i] -= overlap * unit[i];
      }
    const double length = std::sqrt(inner(field, field).real());
    if (length * lattice.spacing[0] < 1e-8) continue;
    for (Complex& entry : field) entry /= length;
    basis.push_back(field);
  }
  return basis;
}

std::vector<Index> sites_off_boundary(const Lattice& lattice, Boundary boundary) {
  std::vector<Index> sites;
  for (Index site = 0; site < lattice.sites(); ++site)
    if (!is_held(lattice, boundary, site)) sites.push_back(site);
  return sites;
}

Complex inner(const Field& a, const Field& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), Complex{});
}

double largest_difference(const Field& a, const Field& b) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (a.size() != b.size()) return infinity;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double difference = std::abs(a[i] - b[i]);
    if (std::isnan(difference)) return infinity;
    largest = std::max(largest, difference);
  }
  return largest;
}

}  // namespace grainspec::test
