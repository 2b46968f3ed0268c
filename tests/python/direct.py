"""A dense solve of div(sigma (e + grad phi)) = 0 on the periodic lattice, from the definitions alone."""
import numpy as np


def direct_solve(tensors, scheme="forward", spacing=(1, 1, 1)):
    """From (sites, d, d): sigma*, and E as (sites, d, d), with the mean field's direction last."""
    *shape, dim, _ = tensors.shape
    count = int(np.prod(shape))
    potentials = np.eye(count).reshape(*shape, count)
    parts = []
    for k in range(dim):
        part = (np.roll(potentials, -1, dim - 1 - k) - potentials) / spacing[k]
        for j in set(range(dim)) - {k} if scheme == "rotated" else ():
            part = (np.roll(part, -1, dim - 1 - j) + part) / 2
        parts.append(part.reshape(count, count))
    gradient = np.stack(parts, axis=1)
    sigma = tensors.reshape(count, dim, dim)
    stiffness = gradient.reshape(-1, count).T @ (sigma @ gradient).reshape(-1, count)
    load = gradient.reshape(-1, count).T @ sigma.reshape(-1, dim)
    field = np.eye(dim) - gradient @ np.linalg.lstsq(stiffness, load, rcond=1e-11)[0]
    return (sigma @ field).mean(axis=0), field.reshape(*shape, dim, dim)


def uniaxial(axis, along, across):
    axis = axis / np.linalg.norm(axis, axis=-1, keepdims=True)
    return across * np.eye(axis.shape[-1]) + (along - across) * axis[..., :, None] * axis[..., None, :]
