import subprocess
import sys
from importlib import metadata

import pytest

import fetalbench


def test_importing_the_package_and_listing_methods_loads_nothing_heavy():
    code = (
        "import sys, fetalbench.methods.registry as registry; registry.listed_methods();"
        "print(sorted({'numpy', 'scipy', 'numba', 'pandas', 'pywt'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_every_export_exists():
    assert all(hasattr(fetalbench, name) for name in fetalbench.__all__)
    assert set(fetalbench.__all__) <= set(dir(fetalbench))
    assert fetalbench.__version__ == metadata.version("fetalbench")
    with pytest.raises(AttributeError):
        fetalbench.missing  # noqa: B018
