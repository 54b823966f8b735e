import io
import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy import fft, linalg

from fetalbench.codec.entropy import pack_integers, unpack_integers
from fetalbench.codec.files import encode_recording, read_compressed, write_compressed
from fetalbench.codec.mother import FETAL, wavelet_from_beat
from fetalbench.codec.stream import Decoder, Encoder
from fetalbench.codec.transform import design_transform
from fetalbench.errors import InputError
from fetalbench.io.read import read_recording
from fetalbench.metrics.compression import coding_error
from fetalbench.recording import Recording
from fetalbench.simulate.pregnancy import simulate_pregnancy

# Written once by format version 1, from a simulated pregnancy. Never regenerate these.
FIXTURES = Path(__file__).parents[1] / "io/data"
VALID = (FIXTURES / "version1_level3.fbz").read_bytes()


def recording_of(samples, fs=250.0):
    count = samples.shape[1]
    return Recording(samples, fs, tuple(f"lead {n}" for n in range(count)), ("uV",) * count)


def encode(recording, level=3, wavelet=None):
    return b"".join(encode_recording(recording, level, wavelet))


def decode(data):
    return np.concatenate(list(Decoder(io.BytesIO(data)).chunks()))


def split(data):
    """A file's parts, as (number, body)."""
    parts, at = [], 8
    while at < len(data):
        number, length = struct.unpack_from("<II", data, at)
        parts.append((number, data[at + 8 : at + 8 + length]))
        at += length + 12
    return parts


def join(parts):
    """A file with correct lengths and checksums, whatever its parts hold."""
    data, checksum = VALID[:8], 0
    for number, body in parts:
        part = struct.pack("<II", number, len(body)) + body
        checksum = zlib.crc32(part, checksum)
        data += part + struct.pack("<I", checksum)
    return data


def documented_basis(gaussians, scale, block, level):
    if level == 1:
        return fft.idct(np.eye(block), norm="ortho", axis=0)
    copies, n = -(-block // level) - 2, np.arange(block)
    t = ((2 * n[:, None] + 1) * copies - (2 * np.arange(copies) + 1) * block) / (2 * copies)
    t /= 500 * scale
    psi = np.sign(t) * sum(h * np.exp(-(((abs(t) - c) / w) ** 2) / 2) for h, c, w in gaussians)
    line = np.array([v / np.linalg.norm(v) for v in (np.ones(block), n - n.mean())]).T
    nearest = linalg.polar(psi - line @ line.T @ psi)[0]
    return np.hstack([line, fft.dct(nearest, norm="ortho", axis=1)])


def documented_decoder(data):
    """docs/recordings/codec.md, step by step, sharing no code with the package."""
    (_, head), *frames, _ = split(data)
    _, leads, block, _, level, bells, scales = struct.unpack_from("<dHHHBBB", head)
    numbers = np.frombuffer(head, "<f4", 3 * bells + scales, 17).astype(float)
    gaussians = numbers[: 3 * bells].reshape(-1, 3)
    bases = [documented_basis(gaussians, scale, block, level) for scale in numbers[3 * bells :]]
    for samples, body in frames:
        blocks, plain = -(-samples // block), zlib.decompress(body[4:], -15)
        fixed = (2 + bases[0].shape[1]) * leads * blocks
        count = fixed + 2 * struct.unpack_from("<I", body)[0]
        values = list(plain[:count])
        escaped = [i for i, value in enumerate(values) if value == 255]
        for rank, i in enumerate(escaped):
            values[i] += int.from_bytes(plain[count + rank :: len(escaped)], "little")
        values = np.array([-(v + 1) // 2 if v % 2 else v // 2 for v in values])
        table = values[:fixed].reshape(-1, leads, blocks)
        weights = table[2:] * 2 ** (table[1].cumsum(axis=1) / 4)
        x = [bases[table[0, i, j]] @ weights[:, i, j] for i, j in np.ndindex(leads, blocks)]
        x = np.reshape(x, (leads, -1))[:, :samples].flatten()
        for start, end in values[fixed:].cumsum().reshape(-1, 2):
            x[start:end] = np.nan
        yield x.reshape(leads, samples).T


@pytest.fixture(scope="module")
def mixture():
    samples = simulate_pregnancy(np.random.default_rng(1), 250.0, 20.0).abdominal()
    samples[:3, 0] = samples[900:1400, 1] = samples[-1, 1] = samples[0, 2] = np.nan
    return samples


@pytest.mark.parametrize("level", [1, 3])
def test_version_1_files_decode_as_they_always_have(level):
    recording = read_compressed(FIXTURES / f"version1_level{level}.fbz")
    pinned = np.loadtxt(FIXTURES / f"version1_level{level}.csv", delimiter=",")
    np.testing.assert_allclose(recording.samples, pinned, rtol=0, atol=1e-6)
    assert (recording.fs, recording.leads, recording.units) == (250, ("à", "b"), ("uV", ""))


@pytest.mark.parametrize("level", [1, 2, 5])
def test_the_documented_format_is_the_format(mixture, level):
    data = encode(recording_of(mixture + 5000), level)
    expected = np.concatenate(list(documented_decoder(data)))
    np.testing.assert_allclose(decode(data), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("frame_blocks", [1, 7, None])
def test_any_chunking_gives_the_same_bytes(mixture, frame_blocks):
    def chunked(samples, cuts):
        encoder = Encoder(250, "abcd", ["uV"] * 4, frame_blocks=frame_blocks)
        return b"".join(map(encoder.push, np.split(samples, cuts))) + encoder.finish()

    whole, rng = chunked(mixture, []), np.random.default_rng(0)
    assert chunked(np.asfortranarray(mixture), range(len(mixture))) == whole
    for count in 1, 10, 300:
        assert chunked(mixture, np.sort(rng.integers(len(mixture), size=count))) == whole


def test_a_live_link_is_one_block_behind(mixture):
    class Link(io.RawIOBase):
        waiting = b""

        def read(self, size):
            piece, self.waiting = self.waiting[: min(size, 5)], self.waiting[min(size, 5) :]
            return piece

    encoder, link = Encoder(250, "abcd", ["uV"] * 4, frame_blocks=1), Link()
    link.waiting = encoder.push(mixture[:0])
    chunks = Decoder(link).chunks()
    for block in np.split(mixture[:620], 10):
        link.waiting += encoder.push(block)
        np.testing.assert_allclose(next(chunks), block, atol=15)


def test_everything_but_the_samples_is_kept_exactly(tmp_path, mixture):
    samples = mixture.copy()
    samples[:, 3], samples[7, 0] = np.nan, np.inf
    original = Recording(samples, 1000 / 3, ("腹 1", "", "a,b\n", "=1"), ("uV", "", "mmHg", "°C"))
    write_compressed(tmp_path / "x.fbz", original)
    back = read_compressed(tmp_path / "x.fbz")
    assert (back.fs, back.leads, back.units) == (original.fs, original.leads, original.units)
    np.testing.assert_array_equal(np.isnan(back.samples), ~np.isfinite(samples))


@pytest.mark.parametrize("length", [1, 2, 61, 62, 63, 62 * 64, 62 * 64 + 1])
def test_flat_leads_of_any_length_and_size_come_back(length):
    samples = np.tile([0.0, 5.0, -3e-60, 1e100], (length, 1))
    np.testing.assert_allclose(decode(encode(recording_of(samples))), samples, rtol=1e-10)


@pytest.mark.parametrize("fs", [500, 1000, 2048, 16_000])
def test_any_rate_gives_small_files_and_small_errors(fs):
    samples = simulate_pregnancy(np.random.default_rng(2), fs, 3.0, -18, 30).abdominal()
    data = encode(recording_of(samples, fs))
    assert len(data) < 2 * samples.size / 3
    assert coding_error(samples, [decode(data)]).centred_mse_percent.max() < 1.2


def test_a_file_carries_its_own_wavelet(mixture):
    wavelet, x = wavelet_from_beat(FETAL.draw(), 500), mixture[:, 3:]
    decoded = decode(encode(recording_of(x), 3, wavelet))[:, 0]
    own, usual = (design_transform(250, 3, w).approximate(x[:, 0]) for w in (wavelet, None))
    assert np.std(decoded - own) < 0.4 * np.std(own - x[:, 0]) < np.std(decoded - usual)


def test_integers_of_every_size_survive():
    edges = [sign * 2**bits + step for sign in (1, -1) for bits in range(63) for step in (-1, 0)]
    values = np.array([*edges, 2**63 - 1, -(2**63)])
    np.testing.assert_array_equal(unpack_integers(pack_integers(values), len(values)), values)


def test_what_the_format_cannot_hold_is_refused():
    for leads in [], ["a"] * 1025, ["a\0"]:
        with pytest.raises(InputError, match="cannot hold"):
            Encoder(250, leads, [""] * len(leads))
    encoder = Encoder(250, ["a"], [""])
    for chunk in [1e200], np.zeros((5, 2)):
        with pytest.raises(InputError):
            encoder.push(chunk)
    encoder.finish()
    with pytest.raises(InputError, match="finished"):
        encoder.push([1.0])


def test_every_cut_and_every_changed_byte_is_refused():
    rng = np.random.default_rng(3)
    for at in range(len(VALID)):
        changed = VALID[:at] + bytes([VALID[at] ^ rng.integers(1, 256)]) + VALID[at + 1 :]
        for data in VALID[:at], changed, VALID[:at] + VALID[at + 1 :], VALID + VALID[at:]:
            with pytest.raises(InputError, match=r"damaged|not a compressed"):
                Decoder(io.BytesIO(data)).count_samples()


def test_lost_repeated_and_swapped_frames_are_refused():
    ends = np.cumsum([8] + [len(body) + 12 for _, body in split(VALID)])
    head, first, second, *rest = (
        VALID[a:b] for a, b in zip([0, *ends[1:]], ends[1:], strict=False)
    )
    assert b"".join([head, first, second, *rest]) == VALID
    for frames in [first], [second], [second, first], [first, first, second]:
        with pytest.raises(InputError, match="checksum"):
            decode(b"".join([head, *frames, *rest]))


def mutated(rng, data):
    at, size = rng.integers(len(data) + 1), rng.choice([1, 1, 2, 4, 8])
    new = rng.choice([rng.bytes(size), b"\xff" * size, b"\x7f" * size, bytes(size)], shuffle=False)
    return data[:at] + bytes(new).ljust(size, b"\0") + data[at + rng.choice([size] * 4 + [0, 20]) :]


@pytest.mark.filterwarnings("error")
def test_mutants_with_repaired_checksums_are_refused_or_decode_within_bounds():
    rng, refused = np.random.default_rng(4), 0
    tracemalloc.start()
    for _ in range(800):
        parts = split(VALID)
        index, kind = rng.integers(len(parts)), rng.integers(5)
        number, body = parts[index]
        if kind == 0:
            number = int(rng.integers(2 ** rng.integers(1, 33)))
        elif kind < 3 and 0 < index < len(parts) - 1:  # beneath DEFLATE, which catches much itself
            plain = mutated(rng, zlib.decompress(body[4:], -15))
            body = body[:4] + zlib.compress(plain, wbits=-15)
        else:
            body = mutated(rng, body)
        parts[index] = number, body
        try:
            samples = decode(join(parts))
        except InputError:
            refused += 1
        else:
            assert samples.shape == (sum(number for number, _ in parts[1:]), 2)
            assert not np.isinf(samples).any()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 300 < refused < 800
    assert peak < 50e6


def with_header_field(offset, layout, value):
    (version, head), *rest = split(VALID)
    head = bytearray(head)
    struct.pack_into(layout, head, offset, value)
    return join([(version, bytes(head)), *rest])


def with_frame(samples, body):
    return join([split(VALID)[0], (samples, body), (0, b"")])


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (with_header_field(0, "<d", np.nan), "sampling rate"),
        (with_header_field(8, "<H", 65535), "65535 leads"),
        (with_header_field(10, "<H", 65534), "block length"),
        (with_header_field(12, "<H", 65535), "size of a frame"),
        (with_header_field(14, "<B", 0), "level"),
        (VALID[:12] + b"\xff\xff\xff\xff", "claims 4294967295 bytes"),
        (with_frame(2**32 - 1, b""), "claims 4294967295 samples"),
        (with_frame(62, b"\xff" * 8), "more gaps"),
        (with_frame(124, bytes(4) + zlib.compress(bytes(3_000_000), wbits=-15)), "does not unpack"),
        (join([(2, b"a later layout")]), "version 2.*Upgrade"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_huge_claims_and_bombs_are_refused_before_memory_is_taken(data, reason):
    decode(VALID)  # so that the bases are already built
    tracemalloc.start()
    with pytest.raises(InputError, match=reason):
        decode(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500_000


def test_a_valid_file_too_large_to_load_is_refused():
    with pytest.raises(InputError, match="too many to load"):
        read_compressed(FIXTURES / "version1_level3.fbz", most_values=100)


def test_level_3_meets_its_targets_on_cinc2013(real_data):
    errors = []
    for header in sorted(real_data("cinc2013").glob("*.hea")):
        recording = read_recording(header)
        data = encode(recording)
        assert len(data) <= 2 * recording.samples.size / 3, header.name
        errors.extend(coding_error(recording.samples, [decode(data)]).centred_mse_percent)
    assert np.median(errors) <= 1.2


def test_all_34_leads_of_ninfea_survive_their_drift(real_data):
    recording = read_recording(min(real_data("ninfea").glob("*.hea")))
    decoded = decode(encode(recording))
    assert decoded.shape == recording.samples.shape
    assert np.median(coding_error(recording.samples, [decoded]).rms[:27]) < 3  # µV
