"""A damaged cache of compiled code costs a compilation, and nothing else."""

import errno

import pytest

from hitless.engines import compiling


def doubled(value):
    return 2 * value


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """A cache that holds the code of `doubled` for integers."""
    monkeypatch.setattr(compiling, "kernel_folder", lambda: tmp_path)
    assert not comes_from_the_cache(21)
    return tmp_path


def comes_from_the_cache(value):
    """Call `doubled` as a new process would."""
    kernel = compiling.kernel(doubled)
    assert kernel(value) == 2 * value
    return bool(kernel.stats.cache_hits)


def with_one_bit_flipped(content):
    flipped = bytearray(content)
    flipped[len(content) // 4] ^= 1
    return bytes(flipped)


DAMAGES = {
    "emptied": lambda content: b"",
    "cut off": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "one bit flipped": with_one_bit_flipped,
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_built_again(cache, pattern, damage):
    (path,) = cache.rglob(pattern)
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert not comes_from_the_cache(21)
    assert comes_from_the_cache(21)


def test_the_code_for_another_signature_is_not_run(cache):
    assert not comes_from_the_cache(0.25)
    for_integers, for_floats = sorted(cache.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert not comes_from_the_cache(0.25)
    assert comes_from_the_cache(21)


def test_a_full_disk_only_keeps_the_code_from_being_stored(cache, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr("os.replace", full)
        assert not comes_from_the_cache(0.25)
    assert not comes_from_the_cache(0.25)
    assert comes_from_the_cache(0.25)
