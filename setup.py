"""Build the kernels: one source, compiled for each instruction set and precision."""

import os
import sysconfig
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE = Path("src/ceulib/csrc")
COMPILED_ONCE = ["dispatch.c", "tape_check.c"]
COMPILED_FOR_EACH_VARIANT = [
    "triangle.c",
    "tape.c",
    "nbody.c",
    "dense.c",
    "reversible.c",
    "variant.c",
]
COMPILED_IN_DOUBLE_ONLY = ["reversible_family.c", "apply.c", "anomalies.c", "propagate.c"]
COMPILED_IN_DOUBLE_ONLY += ["bessel.c", "jacobi.c", "laplace.c", "hansen.c", "pendulum.c"]
COMPILED_IN_DOUBLE_ONLY += ["restricted.c", "two_centres_states.c"]
COMPILED_IN_DOUBLE_DOUBLE_ONLY = ["laplace_general.c", "two_centres_prepare.c"]

# Contraction and fast-math would destroy the compensated sums and the double-double arithmetic.
FLAGS = ["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-fno-fast-math", "-fno-math-errno"]
FLAGS += ["-fvisibility=hidden", "-fno-wrapv"]
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion"]
if os.environ.get("CEULIB_WERROR"):
    WARNINGS.append("-Werror")

# "full", or "quick" for the baseline instruction set alone.
SANITIZE = os.environ.get("CEULIB_SANITIZE")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
if SANITIZE:
    FLAGS += [*SANITIZERS, "-Og", "-g1", "-DCEU_COMPACT"]

ISA_FLAGS: dict[str, list[str]] = {"baseline": []}
if sysconfig.get_platform().endswith("x86_64") and SANITIZE != "quick":
    ISA_FLAGS["avx2"] = ["-mavx2", "-mfma"]
    ISA_FLAGS["avx512"] = ["-mavx512f", "-mavx512dq", "-mfma"]


class BuildKernels(build_ext):
    """Compile the variants, and link them all into the one extension that the others call."""

    def build_extensions(self) -> None:
        """Build the kernels' objects and then the bindings, on all cores."""
        if self.compiler.compiler_type == "msvc":
            raise SystemExit("pyceul needs GCC or Clang: its kernels use their vector extensions")
        [holder] = (ext for ext in self.extensions if ext.name == "ceulib._kernels")
        self.parallel = os.cpu_count()
        with ThreadPoolExecutor(self.parallel) as pool:
            holder.extra_objects = list(pool.map(lambda job: self._compile(*job), compilations()))
        super().build_extensions()

    def _compile(self, variant: str, file: str, flags: list[str]) -> str:
        return self.compiler.compile(
            [str(SOURCE / file)],
            output_dir=str(Path(self.build_temp, variant)),
            extra_postargs=[*FLAGS, *WARNINGS, *flags],
        )[0]


def compilations() -> Iterator[tuple[str, str, list[str]]]:
    """Yield the variant, the file and the flags of each object."""
    for file in COMPILED_ONCE:
        yield "common", file, ["-DCEU_WITH_AVX"] if "avx2" in ISA_FLAGS else []
    for isa, parts in product(ISA_FLAGS, (1, 2)):
        flags = [*ISA_FLAGS[isa], f"-DCEU_ISA={isa}", f"-DCEU_PARTS={parts}"]
        own = COMPILED_IN_DOUBLE_ONLY if parts == 1 else COMPILED_IN_DOUBLE_DOUBLE_ONLY
        for file in COMPILED_FOR_EACH_VARIANT + own:
            yield f"{isa}_{parts}", file, flags


def binding(name: str) -> Extension:
    """Describe one Cython module. It does no arithmetic, so it is not worth optimising hard."""
    return Extension(
        f"ceulib.{name}",
        [f"src/ceulib/{name}.pyx"],
        include_dirs=[str(SOURCE), np.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")],
        depends=sorted(str(path) for path in SOURCE.iterdir()),
        libraries=["m"],
        extra_link_args=SANITIZERS,
        extra_compile_args=[
            "-O1",
            "-g0",
            *(SANITIZERS if SANITIZE == "full" else []),
            *(flag for flag in WARNINGS if flag in ("-Wall", "-Werror")),
        ],
    )


bindings = [binding(name) for name in ("_kernels", "_jets", "_ufunc_loops", "_functions")]
bindings += [binding("_two_centres")]
setup(
    ext_modules=cythonize(bindings, build_dir="build", include_path=["src"]),
    cmdclass={"build_ext": BuildKernels},
)
