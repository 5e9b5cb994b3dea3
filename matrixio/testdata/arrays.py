"""Loads h.npz with SciPy, prints its shape and whether each line of standard input is a
codeword over GF(p), and saves the matrix in every way that NumPy and SciPy have."""
import sys

import numpy
import scipy.io
import scipy.sparse

p = int(sys.argv[1])
H = scipy.sparse.load_npz("h.npz").toarray()
words = numpy.loadtxt(sys.stdin, dtype=int)
print(*H.shape, *("false" if (H @ word % p).any() else "true" for word in words))

types = ["u1", "i1", ">i2", "<u4", ">u8", "i8", "f2", ">f4", "f8"] + (["?"] if p == 2 else [])
for i, dtype in enumerate(types):
    numpy.save(f"saved-{i}.npy", H.astype(dtype))
    numpy.save(f"saved-{i}-fortran.npy", numpy.asfortranarray(H.astype(dtype)))
for version in (2, 3):
    with open(f"saved-v{version}.npy", "wb") as out:
        numpy.lib.format.write_array(out, H, version=(version, 0))
numpy.savez("saved-plain.npz", H, rate=0.5, weights=H.sum(axis=0))
numpy.savez_compressed("saved-named.npz", G=H.T, H=H)
for layout in ("csr", "csc", "coo", "dia", "bsr"):
    scipy.sparse.save_npz(f"saved-{layout}.npz", scipy.sparse.csr_matrix(H).asformat(layout))
scipy.sparse.save_npz("saved-blocks.npz", scipy.sparse.bsr_matrix(H, blocksize=(2, 3)), compressed=False)
for compress in (False, True):
    for name, matrix in dict(dense=H * 1.0, small=H.astype("u1"), sparse=scipy.sparse.csc_matrix(H * 1.0)).items():
        others = dict(n=3, title="a code", options=dict(a=1), spectrum=numpy.ones((2, 2)) * 1j)
        scipy.io.savemat(f"saved-{name}-{compress}.mat", dict(others, checks=matrix), do_compression=compress)
